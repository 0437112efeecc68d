package bridge

import (
	"bytes"
	"fmt"

	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/bridge/internal/tape"
	"github.com/wabridge/wabridge/schemas"
)

// Detect tells a body's provider by its shape. Meta's envelope is Meta's whoever relayed it, and so is a body that fits none.
func Detect(body []byte) schemas.Provider {
	if p, _ := recognize(body); p != nil {
		return p.name
	}
	return schemas.ProviderMeta
}

// recognize gives the first provider that knows the shape, if any, and the body if it is JSON.
func recognize(body []byte) (*provider, tape.Value) {
	root, err := new(tape.Doc).Parse(body, normalize.MaxDepth)
	for i := range providers {
		p, own := &providers[i], root
		if err != nil && p.format.ToJSON != nil {
			own, _ = p.format.Parse(new(tape.Doc), body) // no provider recognizes an absent value
		}
		if p.format.Recognizes(own) {
			return p, root
		}
	}
	return nil, root
}

var gzipMagic = []byte{0x1f, 0x8b}

// nameMistake says what a body that gave no event is, if it is a usual mistake. That starts a dead letter's detail.
func (p *provider) nameMistake(body []byte) string {
	if bytes.HasPrefix(body, gzipMagic) {
		return "the body is compressed with gzip, which its sender must turn off; "
	}
	other, root := recognize(body)
	sample := root.Get("sample").Or(root)
	switch {
	case other == p, other != nil && other.name == schemas.ProviderMeta && p.name == schemas.ProviderRelay:
		return ""
	case other != nil:
		return fmt.Sprintf("wrong route: the body belongs on /webhook/%s, so reprocess it with --provider %[1]s; ", other.name)
	case sample.Get("field").Kind() == tape.String && sample.Get("value").Kind() == tape.Object:
		return "the body is a sample from Meta's dashboard, with no envelope; "
	case root.Get("messaging_product").Exists():
		return "the body is only the value of one of Meta's changes, with no envelope; "
	}
	return ""
}
