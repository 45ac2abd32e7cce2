package blackbox

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// maxTemplateSize is what can be filled in memory for each of many jobs.
const maxTemplateSize = 256 << 20

// template is an input file with fields.
type template struct {
	name, content string
	mode          os.FileMode
}

// FilledName is what a template is called in an evaluation's folder.
func FilledName(path string) string {
	name := filepath.Base(path)
	if slices.Contains([]string{".template", ".tmpl", ".tpl"}, filepath.Ext(name)) {
		return strings.TrimSuffix(name, filepath.Ext(name))
	}
	return name
}

func readTemplate(spec Spec, path string) (content string, mode os.FileMode, err error) {
	info, err := os.Stat(Within(spec.Dir, path))
	switch {
	case err != nil:
		return "", 0, fmt.Errorf("reading the template: %w", err)
	case !info.Mode().IsRegular():
		return "", 0, fmt.Errorf("the template %s is no plain file: list a folder under copy or link", path)
	case info.Size() > maxTemplateSize:
		return "", 0, fmt.Errorf("the template %s has %d MB, and the limit is %d MB: keep the fields in a small file, and list the rest under link",
			path, info.Size()>>20, maxTemplateSize>>20)
	}
	data, err := os.ReadFile(Within(spec.Dir, path))
	if err != nil {
		return "", 0, fmt.Errorf("reading the template: %w", err)
	}
	return withoutDefaults(string(data), spec.anyFields(), spec.Protocol == Dakota), info.Mode().Perm() | 0o600, nil
}

// LoadStdin reads the template for stdin, if there is one. It needs no field if the point goes another way.
func LoadStdin(spec Spec) (string, error) {
	if spec.Stdin == "" {
		return "", nil
	}
	content, _, err := readTemplate(spec, spec.Stdin)
	hasOtherWay := spec.PointInArguments() || len(spec.Templates) > 0 || spec.Protocol != ""
	if err == nil && spec.anyFields().fill(content) == content && !hasOtherWay {
		return "", fmt.Errorf("the template %s has no field such as {%s}, and neither has the command: add one (in a UTF-8 or ASCII file)", spec.Stdin, spec.Names[0])
	}
	return content, err
}

func loadTemplates(spec Spec) (templates []template, err error) {
	origin := spec.anyFields()
	for _, path := range spec.Templates {
		content, mode, err := readTemplate(spec, path)
		if err != nil {
			return nil, err
		}
		if origin.fill(content) == content {
			if spec.leavesSeedField(content) {
				return nil, fmt.Errorf("the template %s has no field but %s: add --seeded, which fills that", path, seedField)
			}
			return nil, fmt.Errorf("the template %s has no field such as {%s}: add one (in a UTF-8 or ASCII file), or list the file under copy", path, spec.Names[0])
		}
		templates = append(templates, template{FilledName(path), content, mode})
	}
	return templates, nil
}

// fieldWithDefault is {name = 1.5} or { name }, as Dakota's preprocessors write them.
var fieldWithDefault = regexp.MustCompile(`^\{ *([^\s=]+) *(?:= *([-+]?[\d.]+(?:[eEdD][-+]?\d+)?) *)?\}$`)

// withoutDefaults turns a parameter's {name=default} into {name}. In a template of Dakota's,
// a name that is no parameter keeps its default, there and in later fields.
func withoutDefaults(content string, point fields, isDakota bool) string {
	defaults := map[string]string{}
	return field.ReplaceAllStringFunc(content, func(match string) string {
		parts := fieldWithDefault.FindStringSubmatch(match)
		if parts == nil {
			return match
		}
		plain, value := "{"+parts[1]+"}", parts[2]
		isParameter := point.fill(plain) != plain
		if isParameter && (value != "" || isDakota) {
			return plain
		}
		if isDakota && value != "" {
			defaults[plain] = value
		}
		if known, hasDefault := defaults[plain]; hasDefault {
			return known
		}
		return match
	})
}
