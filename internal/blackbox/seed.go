package blackbox

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"fdlm/engine"
)

const (
	seedName     = "seed"
	seedField    = "{" + seedName + "}"
	seedVariable = "FDLM_SEED"

	aboutSeedField engine.Concern = "seed-field"
	idleSeedField                 = "The program gets " + seedField + " as it stands. Add --seeded to have it filled with each call's seed."
)

// fieldsOf has the call's point, and its seed if the program takes one. A parameter named seed keeps that field.
func (spec Spec) fieldsOf(call engine.Call) fields {
	f := newFields(spec.Names, call.X)
	if spec.Seeded {
		f.seed = strconv.Itoa(call.Seed)
		f.byName[seedField] = cmp.Or(f.byName[seedField], f.seed)
	}
	return f
}

// anyFields serves to tell which fields would be filled.
func (spec Spec) anyFields() fields {
	return spec.fieldsOf(engine.Call{X: make([]float64, len(spec.Names))})
}

// question is a worker's line, without its break.
func (f fields) question() string {
	return strings.TrimSpace(strings.Join(f.values, " ") + " " + f.seed)
}

// leavesSeedField reports whether one of the texts asks for a seed that it will not get.
func (spec Spec) leavesSeedField(texts ...string) bool {
	return !spec.Seeded && !slices.Contains(spec.Names, seedName) &&
		slices.ContainsFunc(texts, func(s string) bool { return hasField(s, seedName) })
}

// exportSeed is nil if srun passes on the whole environment. Otherwise it is an option that adds the seed to what srun is told to export.
func exportSeed(environment func(string) string, own []string) []string {
	exported := cmp.Or(environment("SRUN_EXPORT_ENV"), environment("SLURM_EXPORT_ENV"), "ALL")
	for i, arg := range own {
		if value, isJoined := strings.CutPrefix(arg, "--export="); isJoined {
			exported = value
		} else if arg == "--export" && i+1 < len(own) {
			exported = own[i+1]
		}
	}
	switch strings.ToUpper(exported) {
	case "ALL":
		return nil
	case "NONE", "NIL": // these take no names beside them
		return []string{"--export=" + seedVariable}
	}
	return []string{"--export=" + exported + "," + seedVariable}
}
