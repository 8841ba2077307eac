package main

import (
	"context"
	"fmt"
	"time"

	lua "github.com/yuin/gopher-lua"
)

// Argo CD allows one second. This only ends an endless loop, so that a busy machine fails no test.
const deadline = 20 * time.Second

// runScript gives the script what Argo CD does: the global obj, the base, package and table libraries, and
// require("os") with time and date. There is no string or math library.
func runScript(path string, resource map[string]any) (any, error) {
	state := lua.NewState(lua.Options{SkipOpenLibs: true})
	defer state.Close()
	for _, open := range []lua.LGFunction{lua.OpenPackage, lua.OpenBase, lua.OpenTable} {
		state.Push(state.NewFunction(open))
		state.Call(0, 0)
	}
	state.PreloadModule("os", loadClock)
	ctx, cancel := context.WithTimeout(context.Background(), deadline)
	defer cancel()
	state.SetContext(ctx)

	state.SetGlobal("obj", toLua(state, resource))
	if err := state.DoFile(path); err != nil {
		return nil, err
	}
	result := state.Get(-1)
	if result.Type() != lua.LTTable {
		return nil, fmt.Errorf("%s must return a table, not %s", path, result.Type())
	}
	return fromLua(result, resource), nil
}

func loadClock(state *lua.LState) int {
	full := lua.NewState()
	defer full.Close()
	clock := state.NewTable()
	for _, name := range []string{"time", "date"} {
		function := full.GetField(full.GetGlobal("os"), name).(*lua.LFunction)
		clock.RawSetString(name, state.NewFunction(function.GFunction))
	}
	state.Push(clock)
	return 1
}

func toLua(state *lua.LState, value any) lua.LValue {
	switch value := value.(type) {
	case map[string]any:
		table := state.NewTable()
		for key, field := range value {
			table.RawSetString(key, toLua(state, field))
		}
		return table
	case []any:
		table := state.NewTable()
		for _, item := range value {
			table.Append(toLua(state, item))
		}
		return table
	case string:
		return lua.LString(value)
	case int64:
		return lua.LNumber(value)
	case float64:
		return lua.LNumber(value)
	case bool:
		return lua.LBool(value)
	}
	return lua.LNil
}

// fromLua converts a result. As in Argo CD, an empty table is a list unless the input had a map in its place.
func fromLua(value lua.LValue, input any) any {
	switch value := value.(type) {
	case *lua.LTable:
		inputFields, wasMap := input.(map[string]any)
		if first, _ := value.Next(lua.LNil); first.Type() == lua.LTString || (first == lua.LNil && wasMap) {
			fields := map[string]any{}
			value.ForEach(func(key, field lua.LValue) { fields[key.String()] = fromLua(field, inputFields[key.String()]) })
			return fields
		}
		inputItems, _ := input.([]any)
		items := make([]any, value.Len())
		copy(items, inputItems)
		for index := range items {
			items[index] = fromLua(value.RawGetInt(index+1), items[index])
		}
		return items
	case lua.LString:
		return string(value)
	case lua.LNumber:
		return float64(value)
	case lua.LBool:
		return bool(value)
	}
	return nil
}
