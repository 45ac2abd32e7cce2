package engine

import (
	"sync"
	"sync/atomic"
)

// inbox takes controls as they come, so that a sender never waits for an evaluation.
type inbox struct {
	mutex    sync.Mutex
	controls []Control
	// filled is read before every evaluation, which a mutex would slow.
	filled atomic.Bool
	wake   chan struct{}
}

// listen reads the channel until the returned function is called.
func (in *inbox) listen(controls <-chan Control, stop func()) (finish func()) {
	in.wake = make(chan struct{}, 1)
	if controls == nil {
		return func() {}
	}
	done := make(chan struct{})
	var listener sync.WaitGroup
	listener.Go(func() {
		for {
			select {
			case <-done:
				return
			case control, open := <-controls:
				if !open {
					return
				}
				if control.Action == Stop {
					stop()
				} else {
					in.put(control)
				}
			}
		}
	})
	return func() {
		close(done)
		listener.Wait()
	}
}

func (in *inbox) put(control Control) {
	in.mutex.Lock()
	in.controls = append(in.controls, control)
	in.filled.Store(true)
	in.mutex.Unlock()
	select {
	case in.wake <- struct{}{}:
	default:
	}
}

func (in *inbox) take() []Control {
	if !in.filled.Load() {
		return nil
	}
	in.mutex.Lock()
	defer in.mutex.Unlock()
	controls := in.controls
	in.controls = nil
	in.filled.Store(false)
	return controls
}
