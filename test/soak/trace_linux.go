//go:build amd64 || arm64

package soak

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// call is the kernel's struct ptrace_syscall_info.
type call struct {
	op   uint8
	_    [23]byte
	what uint64 // the call's number on entry, and its result on exit
	args [6]uint64
	_    [8]byte
}

func inodeOf(info fs.FileInfo) uint64 { return info.Sys().(*syscall.Stat_t).Ino }

// run runs a command, which must succeed, and records what it does to the files.
func (r *recorder) run(command *exec.Cmd) error {
	runtime.LockOSThread() // Only the thread that has started a process may trace it.
	defer runtime.UnlockOSThread()
	command.SysProcAttr = &syscall.SysProcAttr{Ptrace: true, Setpgid: true}
	if err := command.Start(); errors.Is(err, os.ErrPermission) {
		return ErrNoTracing
	} else if err != nil {
		return err
	}
	defer command.Process.Release()
	status, err := r.follow(command.Process.Pid)
	if err != nil {
		command.Process.Kill()
	} else if status != 0 {
		err = fmt.Errorf("%s ended with status %d", command, status.ExitStatus())
	}
	return cmp.Or(err, r.expectComplete())
}

// follow stops each thread of a process before and after each system call, until the process ends.
func (r *recorder) follow(process int) (status unix.WaitStatus, err error) {
	if _, err := unix.Wait4(process, &status, 0, nil); err != nil {
		return 0, err
	}
	if err := unix.PtraceSetOptions(process, unix.PTRACE_O_TRACESYSGOOD|unix.PTRACE_O_TRACECLONE|unix.PTRACE_O_EXITKILL); err != nil {
		return 0, err
	}
	_ = unix.PtraceSyscall(process, 0)
	entered := map[int]call{}
	for {
		thread, err := unix.Wait4(-process, &status, unix.WALL, nil)
		signal := status.StopSignal()
		switch {
		case err == unix.EINTR:
			continue
		case err != nil, thread == process && !status.Stopped():
			return status, err
		case signal == unix.SIGTRAP|0x80:
			if err := r.noteCall(thread, entered); err != nil {
				return 0, err
			}
			signal = 0
		case signal == unix.SIGTRAP, signal == unix.SIGSTOP:
			signal = 0 // These announce a new thread.
		}
		_ = unix.PtraceSyscall(thread, int(signal)) // The thread may have ended.
	}
}

func (r *recorder) noteCall(thread int, entered map[int]call) error {
	var now call
	_, _, failure := unix.Syscall6(unix.SYS_PTRACE, unix.PTRACE_GET_SYSCALL_INFO, uintptr(thread), unsafe.Sizeof(now), uintptr(unsafe.Pointer(&now)), 0, 0)
	switch {
	case failure == unix.ESRCH:
		return nil
	case failure != 0:
		return ErrNoTracing
	case now.op == unix.PTRACE_SYSCALL_INFO_ENTRY:
		entered[thread] = now
		return nil
	case int64(now.what) < 0:
		return nil
	}
	switch c := entered[thread]; c.what {
	case unix.SYS_WRITE, unix.SYS_PWRITE64, unix.SYS_FTRUNCATE, unix.SYS_FSYNC, unix.SYS_FDATASYNC:
		return r.noteFileCall(thread, c, int64(now.what))
	case unix.SYS_READ, unix.SYS_PREAD64, unix.SYS_FCNTL, unix.SYS_FSTAT, unix.SYS_CLOSE, unix.SYS_FUTEX, unix.SYS_NANOSLEEP, unix.SYS_SCHED_YIELD,
		unix.SYS_MMAP, unix.SYS_MUNMAP, unix.SYS_MADVISE, unix.SYS_RT_SIGACTION, unix.SYS_RT_SIGPROCMASK, unix.SYS_RT_SIGRETURN:
		return nil // They are frequent, and change no name.
	}
	return r.noteNames(false)
}

func (r *recorder) noteFileCall(thread int, c call, result int64) (err error) {
	descriptor := fmt.Sprintf("/proc/%d/fd/%d", thread, c.args[0])
	path, _ := os.Readlink(descriptor)
	info, err := os.Stat(descriptor)
	if err != nil || !strings.HasPrefix(path, r.root) {
		return nil
	}
	n, named := r.nodes[inodeOf(info)]
	if !named {
		return nil
	}
	e := event{kind: syncEvent, node: n}
	switch c.what {
	case unix.SYS_FTRUNCATE:
		e.kind, e.offset = truncateEvent, int64(c.args[1])
	case unix.SYS_WRITE, unix.SYS_PWRITE64:
		e.kind, e.offset, e.data = writeEvent, int64(c.args[3]), make([]byte, result)
		if c.what == unix.SYS_WRITE {
			e.offset = int64(len(r.now.contents[n])) // Plain writes append, or expectComplete says otherwise.
		}
		err = readMemory(thread, int64(c.args[1]), e.data)
	}
	r.add(e)
	return err
}

func readMemory(thread int, address int64, into []byte) error {
	memory, err := os.Open(fmt.Sprintf("/proc/%d/mem", thread))
	if err != nil {
		return err
	}
	defer memory.Close()
	_, err = memory.ReadAt(into, address)
	return err
}
