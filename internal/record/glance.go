package record

import (
	"bytes"
	"io"

	"fdlm/internal/feed"
	"fdlm/internal/history"
)

// TallySpacing is how many bytes of a journal lie between two tallies, but for one record.
const TallySpacing = 256 << 10

var tallyStart = []byte("\n{\"type\":\"tally\",")

// Glance is [Reader.History] from the last tally on: it has the run's state, its counts and
// its f, in a time that does not grow with the journal. A journal without tallies is read whole.
func (r *Reader) Glance() (*history.History, error) {
	offset, found := r.lastTally()
	if !found {
		return r.History()
	}
	h, live := history.New(), r.Live()
	opened, _ := r.Next()
	h.Apply(opened)
	r.seek(offset)
	err := r.Each(func(entry feed.Entry) {
		if tally, isTally := entry.Event.(feed.Tally); isTally {
			h.SkipTo(tally)
		}
		h.Apply(entry)
	})
	if r.damage != nil { // only the whole journal gives its line's number
		r.damage, r.line, r.opened = nil, 1, false
		r.seek(r.headerSize)
		return r.History()
	}
	if !live {
		h.Apply(feed.Entry{Event: feed.Abandoned{}})
	}
	return h, err
}

// lastTally looks in ever longer ends of the journal for a whole one.
func (r *Reader) lastTally() (offset int64, found bool) {
	const longestEnd = 32 << 20
	info, err := r.file.Stat()
	if err != nil {
		return 0, false
	}
	for length := int64(2 * TallySpacing); length < info.Size() && length <= longestEnd; length *= 2 {
		end, err := io.ReadAll(io.NewSectionReader(r.file, info.Size()-length, length))
		if err != nil {
			return 0, false
		}
		wholeLines := end[:bytes.LastIndexByte(end, '\n')+1]
		position := bytes.LastIndex(wholeLines, tallyStart)
		if position >= 0 {
			return info.Size() - length + int64(position) + 1, true
		}
	}
	return 0, false
}
