package config

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"fdlm/internal/text"
)

var (
	nameRange   = regexp.MustCompile(`^(.*?)(\d{1,9})\.\.(.*?)(\d{1,9})$`)
	repeatedFor = regexp.MustCompile(`^([1-9]\d{0,8})\*(.+)$`)
)

// expandRange turns r1..r3 or r1..3 into three names, and leaves any other name as it is. It stops one beyond the most parameters.
func expandRange(name string) []string {
	parts := nameRange.FindStringSubmatch(name)
	if parts == nil || parts[3] != parts[1] && parts[3] != "" {
		return []string{name}
	}
	first, _ := strconv.Atoi(parts[2])
	last, _ := strconv.Atoi(parts[4])
	if last < first {
		return []string{name}
	}
	var names []string
	for k := first; k <= last && len(names) <= maxParameters; k++ {
		names = append(names, fmt.Sprintf("%s%0*d", parts[1], len(parts[2]), k))
	}
	return names
}

// expandRepeats turns 50*0.5 into fifty words, as Fortran's lists do.
func expandRepeats(key string, words []string) (expanded []string, err error) {
	for _, word := range words {
		count := 1
		if parts := repeatedFor.FindStringSubmatch(word); parts != nil {
			count, _ = strconv.Atoi(parts[1])
			word = parts[2]
		}
		if count > 1 && len(expanded)+count > maxParameters {
			return nil, &keyError{key, fmt.Sprintf("is given for %d parameters, and the limit is %d", len(expanded)+count, maxParameters)}
		}
		expanded = append(expanded, slices.Repeat([]string{word}, count)...)
	}
	return expanded, nil
}

// expandConstraints writes out 'c1..c3 <= 0' and 'c* <= 0'. A star passes over the response that is optimized.
func (o *Objective) expandConstraints() error {
	var expanded []string
	for _, words := range o.Constraints {
		c, problem := parseConstraint(words)
		names := expandRange(c.Name)
		switch {
		case problem != "" || slices.Contains(o.Responses, c.Name):
			names = []string{c.Name}
		case strings.HasPrefix(c.Name, "*") || strings.HasSuffix(c.Name, "*"):
			pattern := regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(c.Name), `\*`, ".*") + "$")
			names = slices.DeleteFunc(slices.Clone(o.Responses), func(name string) bool {
				return !pattern.MatchString(name) || !o.IsFit() && name == o.Responses[o.valuePosition()]
			})
			if len(names) == 0 {
				return &keyError{"objective.constraints", fmt.Sprintf("%q fits no response but the one to optimize: name them in --responses, as in f,c1..c5", text.Shorten(words, 60))}
			}
		}
		for _, name := range names {
			if name != c.Name {
				words = fmt.Sprintf("%s %s %s", name, c.Relation, text.Exact(c.Limit))
			}
			expanded = append(expanded, words)
		}
	}
	o.Constraints = expanded
	return nil
}
