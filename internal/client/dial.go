// Package client connects optctl to the service: one in its own process, or any number
// of replicas.
package client

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"strings"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials/insecure"
	_ "google.golang.org/grpc/health" // lets the balancer skip a replica that is draining
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/resolver"
	"google.golang.org/grpc/resolver/manual"
	"google.golang.org/grpc/test/bufconn"

	pb "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/server"
)

// serviceConfig spreads calls over the healthy replicas, and repeats a call that no
// replica has begun to answer.
const serviceConfig = `{
  "loadBalancingConfig": [{"round_robin": {}}],
  "healthCheckConfig": {"serviceName": ""},
  "methodConfig": [{
    "name": [{"service": "optim.v1.SolverService"}],
    "retryPolicy": {"maxAttempts": 3, "initialBackoff": "0.05s", "maxBackoff": "0.5s",
      "backoffMultiplier": 2, "retryableStatusCodes": ["UNAVAILABLE"]}
  }]
}`

// Client is a connection to the service. It is safe for concurrent use.
type Client struct {
	pb.SolverServiceClient
	connection *grpc.ClientConn
	options    []grpc.DialOption // for a connection to one replica
	hosts      []string          // the names that a replica's certificate may bear
	private    *server.Server
	// reached says that the service has answered, so a silence is an outage and not a
	// wrong address.
	reached atomic.Bool
}

// Dial prepares a connection, which is made by the first call.
func Dial(config Config) (*Client, error) {
	if config.Server == "" {
		return dialPrivate()
	}
	targets := strings.Split(config.Server, ",")
	c := &Client{}
	for k, target := range targets {
		targets[k] = strings.TrimSpace(target)
		host, err := hostOf(targets[k], len(targets) > 1)
		if err != nil {
			return nil, fmt.Errorf("--server: %w", err)
		}
		c.hosts = append(c.hosts, host)
	}
	var err error
	if c.options, err = config.credentials(c.hosts); err != nil {
		return nil, err
	}
	reconnect := backoff.DefaultConfig
	reconnect.BaseDelay, reconnect.MaxDelay = 200*time.Millisecond, 3*time.Second
	options := append([]grpc.DialOption{
		grpc.WithDefaultServiceConfig(serviceConfig), grpc.WithDisableServiceConfig(),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: reconnect, MinConnectTimeout: 10 * time.Second}),
		// Finds a replica that vanished without closing its connections.
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: 15 * time.Second, Timeout: 15 * time.Second}),
	}, c.options...)
	target := targets[0]
	if len(targets) > 1 {
		list := manual.NewBuilderWithScheme("replicas")
		var state resolver.State
		for _, address := range targets {
			state.Endpoints = append(state.Endpoints, resolver.Endpoint{Addresses: []resolver.Address{listed(address)}})
		}
		list.InitialState(state)
		target, options = "replicas:///optimd", append(options, grpc.WithResolvers(list))
	}
	return c, c.connect(target, options...)
}

func listed(address string) resolver.Address {
	if strings.HasPrefix(address, "unix:") {
		return resolver.Address{Addr: address, ServerName: "localhost"}
	}
	return resolver.Address{Addr: address, ServerName: address}
}

// hostOf returns the host that a target names.
func hostOf(target string, inList bool) (string, error) {
	if strings.HasPrefix(target, "unix:") {
		return "localhost", nil
	}
	address := target
	if strings.HasPrefix(target, "dns://") && !inList {
		address = target[strings.LastIndex(target, "/")+1:]
	}
	host, port, err := net.SplitHostPort(address)
	if err != nil || port == "" || strings.Contains(address, "/") {
		return "", fmt.Errorf("%q is not host:port, unix:///path, a list of these, or dns:///name:port", target)
	}
	if host == "" {
		host = "localhost"
	}
	return host, nil
}

// dialPrivate runs the service in this process, behind a pipe in memory.
func dialPrivate() (*Client, error) {
	service, err := server.New(server.Config{Limits: server.PrivateLimits()})
	if err != nil {
		return nil, err
	}
	listener := bufconn.Listen(256 << 10)
	go service.Serve(listener) //nolint:errcheck // it fails only by being closed
	c := &Client{private: service}
	return c, c.connect("passthrough:///optimd", grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return listener.DialContext(ctx) }))
}

func (c *Client) connect(target string, options ...grpc.DialOption) error {
	options = append(options, grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)),
		// A fixed window bounds how far the solver can run ahead of a slow reader.
		grpc.WithStaticStreamWindowSize(1<<20), grpc.WithStaticConnWindowSize(16<<20))
	connection, err := grpc.NewClient(target, options...)
	if err != nil {
		return errors.Join(err, c.Close())
	}
	c.connection, c.SolverServiceClient = connection, pb.NewSolverServiceClient(connection)
	return nil
}

// Close ends the connection and all calls on it.
func (c *Client) Close() error {
	var err error
	if c.connection != nil {
		err = c.connection.Close()
	}
	if c.private != nil {
		c.private.Close()
	}
	return err
}
