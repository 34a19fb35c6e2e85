// Package stream reads what a solve sends: it joins the parts of large messages,
// rebuilds basis sets from their changes, and saves and opens traces. Its Sender is
// the other end, which batches iterates and applies back-pressure or sampling.
package stream
