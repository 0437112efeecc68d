package bridge

import (
	"github.com/wabridge/wabridge/bridge/internal/normalize"
	"github.com/wabridge/wabridge/schemas"
)

// Numbers fills in the IDs that a body lacks, so that one number has one key through every provider.
// Its zero value fills in nothing.
type Numbers struct{ table normalize.Numbers }

// ParseNumbers reads rows of the form <phone>=<waba_id>:<phone_number_id>, and reports every bad one.
func ParseNumbers(rows []string) (Numbers, error) {
	table, err := normalize.ParseNumbers(rows)
	return Numbers{table}, err
}

// Split turns a delivery into events. It uses no clock and does no I/O, so a stored delivery gives the same ids again.
// The events share no memory with the body.
func Split(d schemas.Delivery, numbers Numbers) schemas.Batch {
	batch, _ := splitWithin(d, numbers, normalize.Unlimited, nil)
	return batch
}

func splitWithin(d schemas.Delivery, numbers Numbers, granted normalize.Size, more normalize.Grower) (schemas.Batch, normalize.Size) {
	p := providerNamed(string(d.Provider))
	if p == nil {
		fault := &schemas.Fault{Reason: schemas.ReasonNotWhatsApp, Detail: "this release does not know the provider"}
		return schemas.Batch{Delivery: d, Fault: fault}, normalize.Size{Fits: true}
	}
	batch, size := normalize.Run(d, numbers.table, p.format, granted, more)
	if batch.Fault != nil && size.Events == 0 && batch.Fault.Reason != schemas.ReasonTooLarge {
		batch.Fault.Detail = p.nameMistake(d.Body) + batch.Fault.Detail
	}
	return batch, size
}
