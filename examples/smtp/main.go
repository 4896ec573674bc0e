// Smtp lets Go's own SMTP client talk over loopback to a small server, and prints
// the server's log for gamut monitor:
//
//	go run ./examples/smtp | gamut monitor examples/smtp/smtp.gamut
package main

import (
	"errors"
	"io"
	"log"
	"log/slog"
	"net"
	"net/smtp"
	"net/textproto"
	"os"
	"strings"
	"sync"
)

func main() {
	if err := converse(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func converse(w io.Writer) error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	logger := slog.New(slog.NewJSONHandler(w, nil))
	logger.Info("listening", "address", listener.Addr().String())
	var sessions sync.WaitGroup
	sessions.Go(func() {
		for id := 1; ; id++ {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			sessions.Go(func() { serve(textproto.NewConn(conn), logger.With("session", id)) })
		}
	})
	defer sessions.Wait()
	defer listener.Close()

	address, mail := listener.Addr().String(), []byte("Subject: hello\r\n\r\nHello.\r\n")
	return errors.Join(
		smtp.SendMail(address, nil, "sender@example.org", []string{"one@example.org", "two@example.org"}, mail),
		giveUp(address),
	)
}

// giveUp is a client that resets the transaction when its only recipient is refused.
func giveUp(address string) error {
	c, err := smtp.Dial(address)
	if err != nil {
		return err
	}
	defer c.Close()
	if err := c.Mail("sender@example.org"); err != nil {
		return err
	}
	if c.Rcpt("nobody@example.com") == nil {
		return errors.New("the server took mail for another domain")
	}
	return errors.Join(c.Reset(), c.Quit())
}

// serve logs each message as one line, which is all that a program has to do to be monitored.
func serve(conn *textproto.Conn, logger *slog.Logger) {
	defer conn.Close()
	heard := func(label string) { logger.Info("smtp", "from", "c", "to", "s", "label", label) }
	reply := func(code, text string) error {
		logger.Info("smtp", "from", "s", "to", "c", "label", code)
		return conn.PrintfLine("%s %s", code, text)
	}
	for err := reply("220", "ready"); err == nil; {
		var line string
		if line, err = conn.ReadLine(); err != nil {
			return
		}
		command, argument, _ := strings.Cut(line, " ")
		switch heard(command); {
		case command == "RCPT" && !strings.HasSuffix(argument, "@example.org>"):
			err = reply("550", "no such user")
		case command == "DATA":
			if err = reply("354", "go on"); err == nil {
				_, err = conn.ReadDotBytes()
			}
			if err == nil {
				heard("body")
				err = reply("250", "queued")
			}
		case command == "QUIT":
			reply("221", "bye")
			return
		default:
			err = reply("250", "ok")
		}
	}
}
