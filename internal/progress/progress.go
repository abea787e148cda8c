// Package progress lets long work speak to whoever waits for it, through its context.
package progress

import "context"

// Listener hears of work under way. Its functions may be called from any goroutine.
type Listener struct {
	Report func(stage string)   // a few words on what is being done
	Warn   func(message string) // something to know before the work ends, such as that it will take very long
}

type key struct{}

// With returns a context whose work speaks to the listener.
func With(ctx context.Context, l Listener) context.Context { return context.WithValue(ctx, key{}, l) }

// Report tells the context's listener, if there is one, what is being done.
func Report(ctx context.Context, stage string) {
	if l, ok := ctx.Value(key{}).(Listener); ok {
		l.Report(stage)
	}
}

// Warn warns the context's listener, if there is one.
func Warn(ctx context.Context, message string) {
	if l, ok := ctx.Value(key{}).(Listener); ok {
		l.Warn(message)
	}
}
