package blackbox

import "sync"

const tailSize = 4 << 10

// tail keeps the end of what is written to it.
type tail struct {
	mutex sync.Mutex
	data  []byte
	// written counts all bytes ever.
	written int
}

func (t *tail) Write(data []byte) (int, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.written += len(data)
	t.data = append(t.data, data[max(0, len(data)-tailSize):]...)
	if len(t.data) > 2*tailSize {
		t.data = append(t.data[:0], t.data[len(t.data)-tailSize:]...)
	}
	return len(data), nil
}

func (t *tail) String() string { return t.since(0) }

// since leaves out that many bytes from the very beginning.
func (t *tail) since(before int) string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return string(t.data[max(0, len(t.data)-min(tailSize, t.written-before)):])
}

func (t *tail) length() int {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.written
}
