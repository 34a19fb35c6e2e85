package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	optimv1 "github.com/optimd/optimd/gen/optim/v1"
	"github.com/optimd/optimd/internal/render"
)

func (a *app) methodsCommand() *cobra.Command {
	var form string
	c := &cobra.Command{
		Use:               "methods [NAME...]",
		Short:             "List the methods, the problems that they take and their parameters",
		ValidArgsFunction: a.completeMethods,
		RunE: func(c *cobra.Command, names []string) error {
			methods, err := a.listMethods(c.Context())
			if err != nil {
				return err
			}
			for _, name := range names {
				if !slices.ContainsFunc(methods, func(m *optimv1.Method) bool { return m.GetName() == name }) {
					return fmt.Errorf("there is no method %q; optctl methods lists them", name)
				}
			}
			methods = slices.DeleteFunc(methods, func(m *optimv1.Method) bool { return len(names) > 0 && !slices.Contains(names, m.GetName()) })
			if form == "json" {
				return a.write(append(render.AppendJSON(nil, &optimv1.ListMethodsResponse{Methods: methods}), '\n'))
			}
			width, _ := a.stdout.size()
			return a.print(render.MethodsText(methods, a.stdout.palette, min(width, 100)))
		},
	}
	addOutput(c, &form, "text", "json")
	a.connection.AddFlags(c.Flags())
	return c
}

func (a *app) listMethods(ctx context.Context) ([]*optimv1.Method, error) {
	c, hangUp, err := a.dial()
	if err != nil {
		return nil, err
	}
	defer hangUp()
	list, err := c.ListMethods(ctx, &optimv1.ListMethodsRequest{})
	return list.GetMethods(), err
}

// completeMethods completes the last name of a comma-separated list. It offers the
// methods of this build, so that the Tab key never waits for a network.
func (a *app) completeMethods(c *cobra.Command, _ []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	a.connection.Server = ""
	methods, err := a.listMethods(c.Context())
	if err != nil {
		return nil, cobra.ShellCompDirectiveError
	}
	var names []cobra.Completion
	for _, m := range methods {
		if name := typed[:strings.LastIndex(typed, ",")+1] + m.GetName(); strings.HasPrefix(name, typed) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}
