package config

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"

	"fdlm/internal/output"
	"fdlm/internal/text"
)

// The TOML library ignores the case of keys, takes nan, refuses 1e4 for a count and
// reads a bare 5 as nanoseconds. So it only parses, and values are checked here.

func (f *file) decode(run *Run) error { return assignTable(reflect.ValueOf(run).Elem(), "", f.tables) }

// noKey is the tag of a field that a file cannot set.
const noKey = "-"

func keyOf(field reflect.StructField) string {
	name, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
	return name
}

func fieldByKey(table reflect.Value, key string) (reflect.Value, bool) {
	for field, value := range table.Fields() {
		if keyOf(field) == key && key != noKey {
			return value, true
		}
	}
	return reflect.Value{}, false
}

func assignTable(table reflect.Value, prefix string, values map[string]any) error {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		field, known := fieldByKey(table, name)
		if !known {
			return &keyError{prefix + name, "is not a known key" + suggestKey(splitKey(prefix+name).table, name)}
		}
		if err := assign(field, prefix+name, values[name]); err != nil {
			return err
		}
	}
	return nil
}

// assign sets a field to a value of one of the types that the TOML parser gives.
func assign(field reflect.Value, key string, value any) error {
	wrong := func(want string) error {
		return &keyError{key, fmt.Sprintf("must be %s, not %s", want, describe(value))}
	}
	optional := field.Kind() == reflect.Pointer
	if optional {
		field.Set(reflect.New(field.Type().Elem()))
		field = field.Elem()
	}
	if duration, ok := field.Addr().Interface().(*Duration); ok {
		if duration.UnmarshalText(fmt.Append(nil, value)) != nil {
			return wrong(`a duration with its unit, such as "500ms", "30s" or "2h"`)
		}
		return nil
	}
	if sign, isBound := map[string]int{"lower": -1, "upper": 1}[splitKey(key).name]; isBound && value == "-" {
		value = math.Inf(sign)
	}
	if quoted, isText := value.(string); isText && field.Kind() != reflect.String && field.Kind() != reflect.Slice {
		value = typed(quoted)
	}
	if number, isWhole := value.(int64); isWhole && slices.Contains(columnKeys, key) {
		value = strconv.FormatInt(number, 10)
	}
	switch field.Kind() {
	case reflect.Struct:
		table, ok := value.(map[string]any)
		if !ok {
			return wrong(fmt.Sprintf("a table, written [%s]", key))
		}
		return assignTable(field, key+".", table)
	case reflect.Slice:
		return assignList(field, key, value, wrong)
	case reflect.Int, reflect.Float64:
		return assignNumber(field, key, value, optional, wrong)
	case reflect.Bool:
		flag, ok := value.(bool)
		if !ok {
			return wrong("true or false")
		}
		field.SetBool(flag)
	default:
		words, ok := value.(string)
		if !ok {
			return wrong("text in quotes")
		}
		if strings.Contains(words, undecodable) {
			return &keyError{key, "is neither UTF-8 nor UTF-16: save the file as UTF-8"}
		}
		isChoice := field.Type() != reflect.TypeFor[string]()
		if isChoice || key == "objective.noise" {
			words = cmp.Or(strings.ToLower(strings.TrimSpace(words)), words) // a separator may be a blank
		}
		field.SetString(words)
	}
	return nil
}

// typed reads text as the number or truth value that it spells, if it does.
func typed(word string) any {
	word = strings.TrimSpace(word)
	if strings.EqualFold(word, "true") || strings.EqualFold(word, "false") {
		return strings.EqualFold(word, "true")
	}
	if whole, err := strconv.ParseInt(word, 10, 64); err == nil {
		return whole
	}
	if number, err := strconv.ParseFloat(word, 64); err == nil {
		return number
	}
	if number, ok := output.ParseNumber(word); ok {
		return number
	}
	return word
}

func assignList(field reflect.Value, key string, value any, wrong func(string) error) error {
	if word, isAlone := value.(string); isAlone && key != "objective.command" && field.Type().Elem().Kind() == reflect.String {
		value = []any{word}
	}
	list, ofTables := reflect.ValueOf(value), field.Type().Elem().Kind() == reflect.Struct
	if list.Kind() != reflect.Slice && ofTables {
		return wrong(fmt.Sprintf("a list of tables, each written [[%s]]", key))
	} else if list.Kind() != reflect.Slice {
		return wrong(`a list of words, as in ["first", "second"]`)
	}
	field.Set(reflect.MakeSlice(field.Type(), list.Len(), list.Len()))
	for i := range list.Len() {
		entryKey := key
		if ofTables {
			entryKey = fmt.Sprintf("%s.%d", key, i+1)
		}
		if err := assign(field.Index(i), entryKey, list.Index(i).Interface()); err != nil {
			return err
		}
	}
	return nil
}

// mayBeZero lists the plain numbers for which 0 is not taken as "use the default".
var mayBeZero = []string{"seed", "retries", "scale"}

func assignNumber(field reflect.Value, key string, value any, optional bool, wrong func(string) error) error {
	whole, isWhole := value.(int64)
	number, isNumber := value.(float64)
	if isWhole {
		number = float64(whole)
	} else if isNumber && number == math.Trunc(number) && math.Abs(number) < 1<<53 {
		whole, isWhole = int64(number), true
	}
	switch {
	case field.Kind() == reflect.Int && !isWhole:
		return wrong("a whole number")
	case !isWhole && !isNumber || math.IsNaN(number):
		return wrong("a number")
	case number == 0 && !optional && !slices.Contains(mayBeZero, splitKey(key).name):
		return &keyError{key, "must not be 0: leave it out for its default"}
	case field.Kind() == reflect.Int:
		field.SetInt(whole)
	default:
		field.SetFloat(number)
	}
	return nil
}

func describe(value any) string {
	switch v := value.(type) {
	case string:
		return fmt.Sprintf("%q", text.Shorten(v, 60))
	case map[string]any:
		return "a table"
	case []any, []map[string]any:
		return "a list"
	}
	return fmt.Sprint(value)
}

// suggestKey looks for the key that was meant: in the same table, and then in the others.
func suggestKey(table, name string) string {
	var own, all []string
	tableOf := map[string]string{}
	for field := range reflect.TypeFor[Run]().Fields() {
		if keyOf(field) == noKey {
			continue
		}
		entry, header := field.Type, "["+keyOf(field)+"]"
		if entry.Kind() == reflect.Slice {
			entry, header = entry.Elem(), "["+header+"]"
		}
		if table == name {
			own = append(own, keyOf(field))
		}
		for key := range entry.Fields() {
			if keyOf(key) == noKey {
				continue
			}
			all = append(all, keyOf(key))
			tableOf[keyOf(key)] = header
			if keyOf(field) == table {
				own = append(own, keyOf(key))
			}
		}
	}
	for _, spec := range parameterFlags {
		if spec.name == name && tableOf[name] == "" {
			return fmt.Sprintf("; give each parameter a [[parameter]] table with its %s", splitKey(spec.key).name)
		}
	}
	near := Closest(name, own)
	if near != "" && tableOf[name] == "" {
		return fmt.Sprintf("; did you mean %s?", near)
	}
	near = Closest(name, all)
	if near != "" {
		return fmt.Sprintf("; did you mean %s, under %s?", near, tableOf[near])
	}
	return "; the keys here are " + strings.Join(own, ", ")
}

// Closest returns the choice that the word is probably a slip for, or "".
func Closest(word string, choices []string) (closest string) {
	best := min(len(word)/3+2, 4)
	word = strings.ReplaceAll(strings.ToLower(text.Shorten(word, 100)), "-", "_")
	for _, choice := range choices {
		distance := levenshtein.ComputeDistance(word, strings.ReplaceAll(choice, "-", "_"))
		if distance < best {
			closest, best = choice, distance
		}
	}
	return closest
}
