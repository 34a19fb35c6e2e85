//go:build unix

package e2e

import (
	"bufio"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"syscall"
	"testing"

	"golang.org/x/net/dns/dnsmessage"
	"google.golang.org/protobuf/encoding/protojson"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/client"
	"github.com/optimd/optimd/internal/sample"
)

func TestBatchSurvivesAKilledAndADrainedReplica(t *testing.T) {
	const problems = 200
	replicas := []*daemon{launch(t), launch(t, "--drain-time=0"), launch(t)}
	args := []string{"solve", "--output", "json", "--server", replicas[0].address + "," + replicas[1].address + "," + replicas[2].address}
	optima, folder := map[string]float64{}, t.TempDir()
	for seed := range uint64(problems) {
		problem, optimum := sample.LP(seed, 200, 120)
		text, err := protojson.Marshal(&pb.SolveRequest{Problem: problem})
		must(t, err)
		path := filepath.Join(folder, fmt.Sprint(seed, ".json"))
		must(t, os.WriteFile(path, text, 0o600))
		optima[path], args = optimum, append(args, path)
	}

	batch := optctl(t, args...)
	output, err := batch.StdoutPipe()
	must(t, err)
	var complaints strings.Builder
	batch.Stderr = &complaints
	must(t, batch.Start())
	lines, count := bufio.NewScanner(output), 0
	lines.Buffer(nil, 1<<20)
	for lines.Scan() {
		switch count++; count {
		case problems / 4:
			if replicas[0].metric(t, "optimd_solves_total") == 0 || replicas[1].metric(t, "optimd_solves_total") == 0 {
				t.Error("the work is not spread over the replicas")
			}
			must(t, replicas[0].Process.Kill())
		case problems / 2:
			must(t, replicas[1].Process.Signal(syscall.SIGTERM))
		}
		var line struct {
			File   string
			Result struct {
				Status    string
				Objective float64
			}
		}
		must(t, json.Unmarshal(lines.Bytes(), &line))
		optimum, due := optima[line.File]
		if !due || line.Result.Status != "STATUS_OPTIMAL" || !sample.Near(line.Result.Objective, optimum) {
			t.Errorf("got %+v; due %v, optimum %v", line, due, optimum)
		}
		delete(optima, line.File)
	}
	if err := batch.Wait(); err != nil || len(optima) > 0 {
		t.Errorf("%v with %d results missing: %s", err, len(optima), &complaints)
	}
}

func TestSolveThatAReplicaHeldIsSolvedAgain(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGTERM} {
		replicas := []*daemon{launch(t, "--drain-time=0"), launch(t, "--drain-time=0")}
		c := dial(t, client.Config{Server: replicas[0].address + "," + replicas[1].address})
		starts, stop := 0, make(chan struct{})
		result, err := c.Solve(t.Context(), sample.Endless(), client.Watch{Stop: stop, Started: func(*pb.Started) error {
			if starts++; starts > 1 {
				close(stop)
				return nil
			}
			return replicas[int(replicas[1].metric(t, "optimd_solves_running"))].Process.Signal(signal)
		}})
		if starts != 2 || result.GetStatus() != pb.Status_STATUS_STOPPED || strings.Contains(result.GetMessage(), "shutting down") {
			t.Errorf("%v: %d starts, then %v, %v", signal, starts, result, err)
		}
	}
}

// stopEverywhere starts long solves on all replicas and stops each.
func stopEverywhere(t *testing.T, config client.Config, replicas []*daemon) {
	c := dial(t, config)
	eventually(t, "all replicas to be in use", func() bool {
		_, err := c.ListMethods(t.Context(), &pb.ListMethodsRequest{})
		must(t, err)
		for _, d := range replicas {
			if d.metric(t, `grpc_server_started_total{grpc_method="ListMethods"`) == 0 {
				return false
			}
		}
		return true
	})
	var solves sync.WaitGroup
	for range 2 * len(replicas) {
		solves.Go(func() {
			stop := make(chan struct{})
			result, err := c.Solve(t.Context(), sample.Endless(), client.Watch{Stop: stop, Started: func(*pb.Started) error { close(stop); return nil }})
			if result.GetStatus() != pb.Status_STATUS_STOPPED || len(result.GetX()) != 2 {
				t.Errorf("got %v, %v", result, err)
			}
		})
	}
	solves.Wait()
}

func TestStopReachesEachListedReplica(t *testing.T) {
	socket := filepath.Join(binaries, "socket")
	replicas := []*daemon{launch(t), launch(t), launch(t, "--listen=unix://"+socket)}
	stopEverywhere(t, client.Config{Server: replicas[0].address + ", " + replicas[1].address + ",unix://" + socket}, replicas)
}

func TestStopReachesEachReplicaBehindAName(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs several loopback addresses")
	}
	cert, key := selfSigned(t, "solver.test")
	port := "0"
	var replicas []*daemon
	for k := 1; k <= 3; k++ {
		d := launch(t, fmt.Sprintf("--listen=127.0.0.%d:%s", k+1, port), "--tls-cert="+cert, "--tls-key="+key)
		_, port, _ = net.SplitHostPort(d.address)
		replicas = append(replicas, d)
	}
	stopEverywhere(t, client.Config{Server: "dns://" + serveNames(t, 2, 3, 4) + "/solver.test:" + port, CAFile: cert}, replicas)
}

// serveNames returns the address of a DNS server for which every name is these 127.0.0.x.
func serveNames(t *testing.T, hosts ...byte) string {
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { _ = socket.Close() })
	go func() {
		for buffer := make([]byte, 1500); ; {
			n, from, err := socket.ReadFrom(buffer)
			var m dnsmessage.Message
			if err != nil || m.Unpack(buffer[:n]) != nil {
				return
			}
			m.Response, m.Authoritative, m.Additionals = true, true, nil
			for _, host := range hosts {
				if question := m.Questions[0]; question.Type == dnsmessage.TypeA {
					m.Answers = append(m.Answers, dnsmessage.Resource{
						Header: dnsmessage.ResourceHeader{Name: question.Name, Class: question.Class},
						Body:   &dnsmessage.AResource{A: [4]byte{127, 0, 0, host}},
					})
				}
			}
			answer, _ := m.Pack()
			_, _ = socket.WriteTo(answer, from)
		}
	}()
	return socket.LocalAddr().String()
}
