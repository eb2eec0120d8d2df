// Package watch turns folders into a series of settled changes. It knows
// nothing of what the files hold.
//
// A notification from the system is only a hint. A [Watcher] names the paths
// that are worth a look, and its user compares what [Walk] finds there with
// what it knew. So a lost or doubled notification costs time, never truth.
//
// All paths are absolute and clean. A symbolic link to a file counts as that
// file. A link to a folder is followed only where a walk starts, so links
// cannot loop.
//
// Roots come in, and paths go out. Start with Watcher. This is a low-level package: to follow
// folders, use the root package.
package watch
