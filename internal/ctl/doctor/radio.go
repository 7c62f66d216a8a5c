package doctor

import "cpsd/ocb"

func (c *checker) radios() []Finding {
	var findings []Finding
	prefix := ""
	for _, radio := range c.cfg.Radios() {
		for _, found := range ocb.Inspect(radio) {
			f := Finding{OK, found.Check, prefix + found.Detail, ""}
			if found.Problem != nil {
				if f.Status, f.Cure = Fail, found.Problem.Cure; found.Warning {
					f.Status = Warn
				}
			}
			findings = append(findings, f)
		}
		prefix = "the control radio: "
	}
	return findings
}
