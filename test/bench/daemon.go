package main

import (
	"bytes"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"time"
)

const token = "the-benchmark's-own-token"

// A daemon is `xmledge watch`, serving on a loopback port.
type daemon struct {
	*exec.Cmd
	address string
	client  http.Client
}

// watch starts a daemon on a store, and waits until it is up to date. The caller must stop it.
func (b *bench) watch(db string, args ...string) *daemon {
	probe := get(net.Listen("tcp", "127.0.0.1:0"))
	d := &daemon{address: probe.Addr().String(), client: http.Client{Transport: &http.Transport{}}}
	must(probe.Close())
	d.Cmd = b.command(b.binary, append([]string{"watch", "--db", db, "--listen", d.address}, args...)...)
	must(d.Start())
	ready := false
	defer func() {
		if !ready {
			d.stop()
		}
	}()
	await("the daemon to start", 50*time.Millisecond, func() bool {
		var status struct {
			Pending int
			Daemon  *struct{}
		}
		report, err := b.command(b.binary, "status", "--db", db, "--format", "json").Output()
		return err == nil && json.Unmarshal(report, &status) == nil && status.Daemon != nil && status.Pending == 0 && d.listens()
	})
	ready = true
	return d
}

func (d *daemon) listens() bool {
	connection, err := net.Dial("tcp", d.address)
	return err == nil && connection.Close() == nil
}

func (d *daemon) stop() {
	_ = d.Process.Signal(os.Interrupt) // If it has ended, a request has failed and said so.
	_ = d.Wait()
}

// ask times one whole request to /api/query. The answer is JSON lines.
func (d *daemon) ask(lang, query string) outcome {
	body := get(json.Marshal(map[string]string{"lang": lang, "query": query}))
	request := get(http.NewRequest("POST", "http://"+d.address+"/api/query", bytes.NewReader(body)))
	request.Header = http.Header{"Authorization": {"Bearer " + token}, "Content-Type": {"application/json"}}
	start := time.Now()
	response := get(d.client.Do(request))
	defer response.Body.Close()
	answer := get(io.ReadAll(response.Body))
	wall := time.Since(start)
	expect(response.StatusCode == http.StatusOK, "%s: %s: %s", query, response.Status, answer)
	return outcome{stdout: string(answer), wall: wall}
}

func await(what string, pause time.Duration, holds func() bool) {
	for deadline := time.Now().Add(5 * time.Minute); !holds(); time.Sleep(pause) {
		expect(time.Now().Before(deadline), "gave up waiting for %s", what)
	}
}
