package engine

import "fdlm/internal/parts/flaw"

// Finding is a warning in three parts: what it is about, the evidence, and what to do.
type Finding struct {
	Kind    Concern `json:"kind"`
	Message string  `json:"message"`
	Advice  string  `json:"advice"`
}

// The kinds that only a result has.
const (
	randomLimits Concern = "random"
	misfit       Concern = "misfit"
	outlierRows  Concern = "outlier-rows"
	conditional  Concern = "conditional"
	noiseLimited Concern = "noise-limited"
	notFeasible  Concern = "infeasible"
	fewStarts    Concern = "few-starts"
	rivalMinimum Concern = "rival-minimum"
)

// warn takes sentences whose last one says what to do.
func (r *Result) warn(concern Concern, warning string) {
	found := flaw.Split(flaw.Kind(concern), warning)
	r.Warnings, r.Findings = append(r.Warnings, warning), append(r.Findings, Finding{concern, found.Message, found.Advice})
}

// remark is for a warning that does not.
func (r *Result) remark(concern Concern, warning, advice string) {
	r.Warnings, r.Findings = append(r.Warnings, warning), append(r.Findings, Finding{concern, warning, advice})
}
