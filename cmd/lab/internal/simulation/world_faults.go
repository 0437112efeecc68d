package simulation

import (
	"slices"
	"time"
)

// strike does what must be done at the start of a fault. The rest is for the cluster, the network and the disk to look up.
func (w *world) strike() {
	random := newRandom(w.plan.Seed, 101)
	for _, f := range w.plan.Faults {
		w.sleepUntil(f.From)
		switch f.Kind {
		case TopicStall:
			if f.Field == history {
				for _, s := range w.senders.ofHistory {
					s.errands <- large
				}
			}
		case InvalidRecord:
			pick(random, w.senders.mayBeRefused).errands <- withInvalidRecord
		case RequestCap:
			w.senders.ofManyKeys.errands <- overRequestCap
		case LeaderMove:
			w.cluster.fake.ShufflePartitionLeaders()
		case LostAnswer:
			w.network.loseAnswer()
		case TopicDeleted:
			w.cluster.deleteTopic(f.Field)
		case Outage:
			w.network.dropConnections()
		case ReadError:
			w.disk.failNextRead()
		case FullVolume:
			w.disk.fill()
		}
	}
}

// stopAndStart takes the faults that stop the bridge one after another, and notes how long each really kept it down.
func (w *world) stopAndStart() error {
	for _, f := range w.plan.Faults {
		if !slices.Contains(stopKinds, f.Kind) {
			continue
		}
		w.sleepUntil(f.From)
		stopped := w.now()
		if err := w.stop(f.Kind); err != nil {
			return err
		}
		time.Sleep(f.Until - f.From)
		p, err := w.startProcess()
		if err != nil {
			return err
		}
		w.mu.Lock()
		w.process = p
		w.seen.faults = append(w.seen.faults, Fault{Kind: f.Kind, Span: Span{stopped, w.now()}})
		w.mu.Unlock()
	}
	return nil
}

func (w *world) stop(how Kind) error {
	p := w.takeProcess()
	if how == Restart {
		return p.shutDown()
	}
	p.killed.Store(true)
	w.disk.unmount()
	w.network.dropConnections()
	_ = p.close() // it has no disk to close its files on
	if how == PowerCut {
		return w.disk.cutPower()
	}
	return nil
}
