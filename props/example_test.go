package props_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"gamut/encode"
	"gamut/props"
)

func ExampleCheck() {
	model, err := encode.Load("../examples/atm-refusing.gamut")
	if err != nil {
		log.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	results, err := props.Check(ctx, model, props.Options{Only: []string{"conformance", "strict-wsi"}})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range results {
		fmt.Println(r.Subject, r.Property, r.Verdict)
		if r.Verdict == props.Fails {
			fmt.Printf("line %d: %s\n", r.Line, r.Message)
		}
	}
	// Output:
	// B2@ATM conformance holds
	// B2@ATM strict-wsi fails
	// line 10: B2 never sends ok, so 1 of the 3 runs of ATM cannot happen
}
