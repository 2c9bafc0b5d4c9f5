//go:build !linux

package reload

// watcher sees no activity here, so a version has to rest unless a link was swapped.
type watcher struct{}

func newWatcher() watcher { return watcher{} }

func (*watcher) close() {}

func (*watcher) since(string) activity { return none }
