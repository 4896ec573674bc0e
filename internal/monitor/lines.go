package monitor

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"

	"gamut/internal/source"
)

// maxLine bounds the memory that one line can take.
const maxLine = 16 << 20

// interruptible is a reader that returns when its context is done, even if the
// stream, such as that of tail -f, has nothing to say.
type interruptible struct {
	ctx context.Context
	r   io.Reader
	buf []byte
}

func (i *interruptible) Read(p []byte) (int, error) {
	if err := i.ctx.Err(); err != nil {
		return 0, err
	}
	var n int
	var err error
	buf, done := i.buf[:min(len(p), len(i.buf))], make(chan struct{})
	go func() { // it may outlive this call, so it does not write to p
		defer close(done)
		n, err = i.r.Read(buf)
	}()
	select {
	case <-done:
		return copy(p, buf[:n]), err
	case <-i.ctx.Done():
		return 0, i.ctx.Err()
	}
}

// eachLine calls found with each line of a log, in UTF-8, however it was saved.
func eachLine(ctx context.Context, r io.Reader, found func(line []byte)) error {
	const block = 256 << 10
	buffered := bufio.NewReaderSize(&interruptible{ctx, r, make([]byte, block)}, block)
	buffered.Peek(8) // an error comes back below
	head, _ := buffered.Peek(buffered.Buffered())
	wide, err := source.Sniff(head)
	if err != nil {
		return err
	}
	if r = buffered; wide != nil {
		r = wide.NewDecoder().Reader(r)
	}
	lines := bufio.NewScanner(r)
	lines.Buffer(make([]byte, block), maxLine)
	lines.Split(func(data []byte, atEOF bool) (int, []byte, error) { return splitLine(data, atEOF && ctx.Err() == nil) })
	for lines.Scan() {
		found(source.ToUTF8(bytes.TrimPrefix(lines.Bytes(), []byte("\uFEFF"))))
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return errors.New("a line is over the limit of 16 MiB")
	}
	return source.Cause(lines.Err())
}

// splitLine is a bufio.SplitFunc for lines that end in LF, CRLF or CR.
func splitLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	// In windows, so that a file of CRs is not scanned to its end for each line.
	for start := 0; start < len(data); start += 1024 {
		window := data[start:min(start+1024, len(data))]
		end := bytes.IndexByte(window, '\n')
		if end >= 0 {
			window = window[:end]
		}
		if cr := bytes.IndexByte(window, '\r'); cr >= 0 {
			end = cr
		}
		if end < 0 {
			continue
		}
		switch end += start; {
		case bytes.HasPrefix(data[end:], []byte("\r\n")):
			return end + 2, data[:end], nil
		case data[end] == '\r' && end+1 == len(data) && !atEOF:
			return 0, nil, nil // an LF may follow
		}
		return end + 1, data[:end], nil
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}
