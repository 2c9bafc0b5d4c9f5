package reload

import (
	"bytes"
	"encoding/binary"
	"path/filepath"
	"syscall"
)

// watcher asks inotify how a file changed. It does not go through fsnotify,
// which tells neither when a writer closes a file nor a rename from a creation.
//
// Where inotify fails, as when its limits are reached, the watcher sees no
// activity, and every new version has to rest.
type watcher struct {
	fd, watch int // negative if there is none
	events    []byte
}

const watched = syscall.IN_MODIFY | syscall.IN_CLOSE_WRITE | syscall.IN_MOVED_TO | syscall.IN_MOVED_FROM |
	syscall.IN_DELETE | syscall.IN_EXCL_UNLINK

func newWatcher() watcher {
	fd, _ := syscall.InotifyInit1(syscall.IN_NONBLOCK | syscall.IN_CLOEXEC)
	return watcher{fd: fd, watch: -1, events: make([]byte, 16<<10)}
}

func (w *watcher) close() {
	if w.fd >= 0 {
		_ = syscall.Close(w.fd)
		w.fd = -1
	}
}

// since returns the last activity on a file since the previous call.
func (w *watcher) since(path string) (last activity) {
	if w.fd < 0 || path == "" {
		return none
	}
	// Asking each time also follows a folder that was replaced by another.
	watch, _ := syscall.InotifyAddWatch(w.fd, filepath.Dir(path), watched)
	if w.watch >= 0 && w.watch != watch {
		_, _ = syscall.InotifyRmWatch(w.fd, uint32(w.watch)) // fails if the folder is gone
	}
	w.watch = watch
	for {
		n, err := syscall.Read(w.fd, w.events)
		if err != nil {
			return last
		}
		last = w.scan(w.events[:n], filepath.Base(path), last)
	}
}

// scan reads a run of struct inotify_event: wd, mask, cookie, len, and a padded name.
func (w *watcher) scan(events []byte, name string, last activity) activity {
	for len(events) >= syscall.SizeofInotifyEvent {
		watch, mask := int32(binary.NativeEndian.Uint32(events)), binary.NativeEndian.Uint32(events[4:])
		end := syscall.SizeofInotifyEvent + int(binary.NativeEndian.Uint32(events[12:]))
		switch about := bytes.TrimRight(events[syscall.SizeofInotifyEvent:end], "\x00"); {
		case mask&syscall.IN_Q_OVERFLOW != 0: // the closing may be among the events that were lost
			last = closed
		case int(watch) != w.watch || string(about) != name:
		case mask&syscall.IN_MODIFY != 0:
			last = writing
		case mask&syscall.IN_MOVED_TO != 0:
			last = renamedIntoPlace
		default:
			last = closed
		}
		events = events[end:]
	}
	return last
}
