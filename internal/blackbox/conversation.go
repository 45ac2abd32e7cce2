package blackbox

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"regexp"
	"runtime"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"fdlm/internal/output"
)

// conversation is the two pipes to a worker. It keeps answers with their questions: the line break that ends
// a question is held back until the worker is reading it, so what it printed before cannot be the answer.
type conversation struct {
	// The worker has the ends named its. We keep that of the questions too, to see whether they were read.
	questions, itsQuestions *os.File
	answers, itsAnswers     *os.File
	// news signals an answer, or the end of the process.
	news chan struct{}

	mutex  sync.Mutex
	buffer []byte
	shown  io.Writer
	lines  *output.Lines
	// heard counts the answers since they were last taken, and sample holds the other lines.
	heard  int
	latest output.Reading
	sample output.Sample
	// alarm tells of a line that has matched --fail-on, or is empty.
	alarm string
}

func newConversation(format output.Format, failOn []*regexp.Regexp) (*conversation, error) {
	c := &conversation{news: make(chan struct{}, 1), buffer: make([]byte, 32<<10)}
	var inErr, outErr error
	c.itsQuestions, c.questions, inErr = os.Pipe()
	c.answers, c.itsAnswers, outErr = os.Pipe()
	if err := errors.Join(inErr, outErr); err != nil {
		c.close()
		return nil, err
	}
	answers := output.NewAnswers(format)
	c.lines = format.NewLines(func(line []byte) {
		if problem := failureIn(line, failOn); problem != "" {
			c.alarm = cmp.Or(c.alarm, problem)
			c.signal()
		} else if r, isAnswer := answers.Read(string(line)); isAnswer {
			c.latest = r
			c.heard++
		} else {
			c.sample.Add(string(line))
		}
	})
	return c, nil
}

func (c *conversation) close() {
	for _, end := range []*os.File{c.questions, c.itsQuestions, c.answers, c.itsAnswers} {
		_ = end.Close() // it may be closed already
	}
}

// listen reads what the worker prints until the conversation is closed.
func (c *conversation) listen() {
	if raw, err := c.answers.SyscallConn(); err == nil {
		_ = raw.Read(c.drain)
	}
}

// catchUp reads all that the worker has printed by now.
func (c *conversation) catchUp() {
	if raw, err := c.answers.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { c.drain(fd) })
	}
}

// drain is true at the output's end. The pipe does not block.
func (c *conversation) drain(fd uintptr) (hasEnded bool) {
	for {
		c.mutex.Lock()
		count, err := unix.Read(int(fd), c.buffer)
		if count > 0 {
			_, _ = c.shown.Write(c.buffer[:count])
			_, _ = c.lines.Write(c.buffer[:count])
		} else if err == nil {
			c.lines.Flush()
		}
		if c.heard > 0 {
			c.signal()
		}
		c.mutex.Unlock()
		if count <= 0 && !errors.Is(err, unix.EINTR) {
			return !errors.Is(err, unix.EAGAIN)
		}
	}
}

func (c *conversation) signal() {
	select {
	case c.news <- struct{}{}:
	default:
	}
}

// take returns the latest answer, and how many have come since the last call.
func (c *conversation) take() (latest output.Reading, count int) {
	c.catchUp()
	c.mutex.Lock()
	defer c.mutex.Unlock()
	select {
	case <-c.news:
	default:
	}
	count, c.heard = c.heard, 0
	return c.latest, count
}

// proposal names a flag that would find a value in the lines that were no answer, or is empty.
func (c *conversation) proposal(tried output.Format) string {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.sample.Proposal(tried)
}

// forgetLog makes the proposal and the alarm go by what follows.
func (c *conversation) forgetLog() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.sample, c.alarm = output.Sample{}, ""
}

func (c *conversation) alarmed() string {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.alarm
}

// begin writes a question without its line break, and closes the channel once the worker has read that or has ended.
func (c *conversation) begin(ctx context.Context, question string, ended <-chan struct{}) <-chan struct{} {
	const eagerly, longestPause = 200 * time.Microsecond, 10 * time.Millisecond
	isRead := make(chan struct{})
	go func() {
		defer close(isRead)
		_, _ = io.WriteString(c.questions, question) // a worker that has died shows by its exit
		for began := time.Now(); c.isUnread(); {
			waited := time.Since(began)
			if waited < eagerly {
				runtime.Gosched()
				continue
			}
			select {
			case <-ctx.Done():
				return
			case <-ended:
				return
			case <-time.After(min(waited/4, longestPause)):
			}
		}
	}()
	return isRead
}

func (c *conversation) isUnread() bool {
	raw, err := c.itsQuestions.SyscallConn()
	if err != nil {
		return false
	}
	isUnread := false
	_ = raw.Control(func(fd uintptr) {
		pipe := []unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}
		_, err := unix.Poll(pipe, 0)
		isUnread = errors.Is(err, unix.EINTR) || pipe[0].Revents&unix.POLLIN != 0
	})
	return isUnread
}

// end completes the question.
func (c *conversation) end() { _, _ = io.WriteString(c.questions, "\n") }
