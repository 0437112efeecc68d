// Floor does the least that a receiver on net/http can: read the body, check the signature, answer.
package main

import (
	"log"
	"net/http"

	"github.com/wabridge/wabridge/cmd/lab/internal/bench/yardstick"
)

func main() {
	log.Fatal(yardstick.Serve(func(*http.Request, []byte) error { return nil }))
}
