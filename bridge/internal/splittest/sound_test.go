package splittest

import (
	"bytes"
	"testing"

	"github.com/wabridge/wabridge/schemas"
)

func TestSoundNoticesWhatItIsFor(t *testing.T) {
	for name, spoil := range map[string]func(*schemas.Batch){
		"a lost value": func(b *schemas.Batch) {
			b.Events[0].JSON = bytes.ReplaceAll(b.Events[0].JSON, []byte("Hi"), []byte("Ho"))
		},
		"broken JSON": func(b *schemas.Batch) { b.Events[0].JSON = b.Events[0].JSON[1:] },
		"another key": func(b *schemas.Batch) { b.Events[0].Key = []byte("100:") },
		"silence":     func(b *schemas.Batch) { b.Events = nil },
	} {
		batch := Split(t, schemas.ProviderMeta, Traffic("messages", `"messages":[{"id":"m","text":{"body":"Hi"}}]`))
		if spoil(&batch); Sound(batch) == nil {
			t.Errorf("%s went unnoticed", name)
		}
	}
}
