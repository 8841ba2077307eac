// Judge says what Flux and Argo CD make of a resource, which it reads as JSON on standard input.
//
//	judge kstatus       prints {"status": "Current", "message": "…"}, from the library that Flux uses
//	judge lua SCRIPT    prints as JSON what the script returns, run as Argo CD runs a script from argocd-cm
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"sigs.k8s.io/cli-utils/pkg/kstatus/status"
)

func main() {
	verdict, err := judge(os.Args[1:])
	if err == nil {
		err = json.NewEncoder(os.Stdout).Encode(verdict)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "judge:", err)
		os.Exit(1)
	}
}

func judge(args []string) (any, error) {
	isKstatus := len(args) == 1 && args[0] == "kstatus"
	if !isKstatus && (len(args) != 2 || args[0] != "lua") {
		return nil, errors.New("usage: judge kstatus|lua SCRIPT <resource.json")
	}
	input, err := io.ReadAll(os.Stdin)
	if err != nil {
		return nil, err
	}
	var resource unstructured.Unstructured
	if err := resource.UnmarshalJSON(input); err != nil {
		return nil, fmt.Errorf("standard input is no resource in JSON: %w", err)
	}
	if !isKstatus {
		return runScript(args[1], resource.Object)
	}
	result, err := status.Compute(&resource)
	if err != nil {
		return nil, err
	}
	return map[string]string{"status": result.Status.String(), "message": result.Message}, nil
}
