package record

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"sync"
	"time"

	"fdlm/engine"
	"fdlm/internal/feed"
)

// A connection to the control socket carries one request and one reply. Monitors read
// the history from the journal, so the run holds nothing for them, and none can hold it up.

const (
	controlFolder = "control"
	socketName    = "socket"
	// longestSocketPath is below the limit of every Unix.
	longestSocketPath = 100
	patience          = 2 * time.Second
)

type request struct {
	Controls []engine.Control `json:"controls,omitzero"`
	// GiveUp is the index of an evaluation, or 0.
	GiveUp int `json:"give_up,omitzero"`
}

// Controlled is a live run, as its socket reaches it.
type Controlled struct {
	Steer    func(engine.Control) error
	GiveUp   func(index int) error
	Activity func() feed.Activity
}

// Serve answers on the run's control socket until the returned function is called.
// Only the journal's writer may call it.
func (w *Writer) Serve(run Controlled) (stop func(), err error) {
	private := filepath.Join(w.Folder, controlFolder)
	socket := filepath.Join(private, socketName)
	if err := os.MkdirAll(private, 0o700); err != nil {
		return nil, err
	}
	if err := os.Chmod(private, 0o700); err != nil {
		return nil, err
	}
	os.Remove(socket) // left by a process that was killed
	var listener *net.UnixListener
	err = throughShortPath(socket, func(path string) (err error) {
		listener, err = net.ListenUnix("unix", &net.UnixAddr{Name: path, Net: "unix"})
		return err
	})
	if err != nil {
		return nil, err
	}
	listener.SetUnlinkOnClose(false)
	_ = os.Chmod(socket, 0o600) // the folder keeps others out in any case

	ctx, cancel := context.WithCancel(context.Background())
	var handlers sync.WaitGroup
	handlers.Go(func() {
		for ctx.Err() == nil {
			if connection, err := listener.Accept(); err == nil {
				handlers.Go(func() { answer(ctx, connection, run) })
			} else if !errors.Is(err, net.ErrClosed) { // out of descriptors, say
				time.Sleep(100 * time.Millisecond)
			}
		}
	})
	return func() {
		cancel()
		listener.Close()
		handlers.Wait()
		os.Remove(socket)
		os.Remove(private)
	}, nil
}

func answer(ctx context.Context, connection net.Conn, run Controlled) {
	defer connection.Close()
	_ = connection.SetDeadline(time.Now().Add(patience))
	defer context.AfterFunc(ctx, func() { _ = connection.SetReadDeadline(time.Now()) })()
	var asked request
	if json.NewDecoder(io.LimitReader(connection, 1<<16)).Decode(&asked) != nil {
		return
	}
	for _, control := range asked.Controls {
		if run.Steer(control) != nil {
			return
		}
	}
	if asked.GiveUp > 0 {
		_ = run.GiveUp(asked.GiveUp) // if it has ended by itself, the journal says so
	}
	_ = json.NewEncoder(connection).Encode(run.Activity()) // the client may have gone
}

// Ask sends controls, if any, to a live run, and returns what it is doing.
func Ask(folder string, controls ...engine.Control) (feed.Activity, error) {
	return exchange(folder, request{Controls: controls})
}

// GiveUp has a live run end the evaluation with that index as a failure.
func GiveUp(folder string, index int) error {
	_, err := exchange(folder, request{GiveUp: index})
	return err
}

func exchange(folder string, asked request) (activity feed.Activity, err error) {
	err = throughShortPath(filepath.Join(folder, controlFolder, socketName), func(path string) error {
		connection, err := net.DialTimeout("unix", path, patience)
		if err != nil {
			return err
		}
		defer connection.Close()
		_ = connection.SetDeadline(time.Now().Add(patience))
		if err := json.NewEncoder(connection).Encode(asked); err != nil {
			return err
		}
		return json.NewDecoder(connection).Decode(&activity)
	})
	if err != nil {
		return activity, fmt.Errorf("the run does not answer; only its owner can steer it, on the machine where it runs (%w)", err)
	}
	return activity, nil
}

// throughShortPath gets around the limit on a socket's path by a passing link to its folder.
func throughShortPath(socket string, use func(path string) error) error {
	if len(socket) <= longestSocketPath {
		return use(socket)
	}
	target, err := filepath.Abs(filepath.Dir(socket))
	if err != nil {
		return err
	}
	detour, err := os.MkdirTemp("/tmp", "fdlm") // TMPDIR may be too long itself
	if err != nil {
		return err
	}
	defer os.RemoveAll(detour)
	if err := os.Symlink(target, filepath.Join(detour, "run")); err != nil {
		return err
	}
	return use(filepath.Join(detour, "run", socketName))
}
