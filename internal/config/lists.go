package config

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"fdlm/internal/text"
)

// splitNames takes names with commas between them, in one word or in several.
func splitNames(given []string) []string {
	var names []string
	for _, word := range given {
		for name := range strings.SplitSeq(word, ",") {
			if len(names) <= maxParameters {
				names = append(names, expandRange(strings.TrimSpace(name))...)
			}
		}
	}
	return names
}

var (
	listSeparator = regexp.MustCompile(`\s*[,;]\s*|\s+`)
	innerComma    = regexp.MustCompile(`\d,\d`)
	otherGap      = regexp.MustCompile(`;|\d\s+[-+\d.]|,\s`)
	wholeEntry    = regexp.MustCompile(`^[-+]?\d+,\d+(?:[eE][-+]?\d+)?$`)
)

// splitNumbers takes a list as people type it, or as Python or MATLAB print it.
func splitNumbers(key string, given []string) ([]string, error) {
	var words []string
	for _, list := range given {
		list = strings.TrimSpace(list)
		if len(list) > 1 && slices.Contains([]string{"[]", "()", "{}"}, list[:1]+list[len(list)-1:]) {
			list = strings.TrimSpace(list[1 : len(list)-1])
		}
		if hasDecimalComma(list) {
			return nil, &keyError{key, fmt.Sprintf("may have a decimal comma in %q: write decimal points, and one kind of separator", text.Shorten(list, 60))}
		}
		words = append(words, listSeparator.Split(strings.TrimSuffix(list, ","), -1)...)
	}
	return expandRepeats(key, words)
}

// hasDecimalComma is true where blanks or semicolons separate, and a comma stands inside an entry too.
func hasDecimalComma(list string) bool {
	if !innerComma.MatchString(list) || !otherGap.MatchString(list) {
		return false
	}
	isListedByCommas := !strings.Contains(list, ";") && len(listSeparator.Split(list, -1)) == strings.Count(list, ",")+1
	entries := strings.Split(list, ", ")
	areAllDecimals := !slices.ContainsFunc(entries, func(entry string) bool { return !wholeEntry.MatchString(entry) })
	return !isListedByCommas || areAllDecimals
}

// parameterLists gathers the flags that list a value for each parameter. A repeated flag goes on with its list.
func (l *loader) parameterLists(flags *pflag.FlagSet) (map[string][]string, error) {
	lists := map[string][]string{}
	for _, spec := range parameterFlags {
		if !flags.Changed(spec.name) {
			continue
		}
		l.flags[spec.key] = "--" + spec.name
		given := flags.Lookup(spec.name).Value.(pflag.SliceValue).GetSlice()
		if spec.name == "names" || choosesByName(spec) {
			lists[spec.name] = splitNames(given)
			continue
		}
		words, err := splitNumbers(spec.key, given)
		if err != nil {
			return nil, err
		}
		lists[spec.name] = words
	}
	return lists, nil
}

// completeParameters settles how many parameters there are, and applies the flags that list a value for each.
func (l *loader) completeParameters(flags *pflag.FlagSet) error {
	lists, err := l.parameterLists(flags)
	if err != nil {
		return err
	}
	if err := l.run.makeParameters(len(lists["x0"])); err != nil {
		return err
	}
	for _, spec := range parameterFlags {
		if lists[spec.name] == nil {
			continue
		}
		apply := l.run.assignToEach
		if choosesByName(spec) {
			apply = l.run.markNamed
		}
		if err := apply(spec, lists[spec.name]); err != nil {
			return err
		}
	}
	return nil
}

// choosesByName is true for a flag that lists the parameters to which it applies.
func choosesByName(spec flagSpec) bool { return spec.name == "log-scale" || spec.name == "fix" }

func (r *Run) assignToEach(spec flagSpec, words []string) error {
	n := len(r.Parameters)
	isOneForAll := len(words) == 1 && n > 1
	switch {
	case isOneForAll && spec.name == "names":
		words = strings.Fields(words[0])
	case isOneForAll && spec.name != "x0":
		words = slices.Repeat(words, n)
	}
	if len(words) != n {
		return &keyError{spec.key, fmt.Sprintf("has %s for %s: give one for each, separated by commas", text.Count(len(words), "value"), text.Count(n, "parameter"))}
	}
	for i, word := range words {
		key := fmt.Sprintf("parameter.%d.%s", i+1, splitKey(spec.key).name)
		if err := assignText(r.field(key), key, word); err != nil {
			return err
		}
	}
	return nil
}

func (r *Run) markNamed(spec flagSpec, chosen []string) error {
	names := r.Names()
	for _, entry := range chosen {
		words := []string{entry}
		if !slices.Contains(names, entry) && entry != "" {
			words = strings.Fields(entry)
		}
		for _, name := range words {
			i := slices.Index(names, name)
			if i < 0 {
				return &keyError{spec.key, fmt.Sprintf("takes the names of parameters, and none is called %q", name)}
			}
			r.field(fmt.Sprintf("parameter.%d.%s", i+1, splitKey(spec.key).name)).SetBool(true)
		}
	}
	return nil
}
