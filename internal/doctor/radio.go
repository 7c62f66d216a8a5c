package doctor

import (
	"cpsd/internal/config"
	"cpsd/ocb"
)

func (p *patient) radios() []Finding {
	settings := p.cfg.Radio
	radio := ocb.Config{Interface: p.cfg.Interface, Frequency: p.cfg.Frequency, Width: settings.Width, Rate: settings.Rate, Power: settings.Power}
	if settings.SendPath != config.PathAuto {
		radio.Path = ocb.Path(settings.SendPath)
	}
	findings := inspect(radio, "")
	if settings.ControlInterface != "" {
		radio.Interface, radio.Frequency = settings.ControlInterface, settings.ControlFrequency
		findings = append(findings, inspect(radio, "the control radio: ")...)
	}
	return findings
}

func inspect(radio ocb.Config, prefix string) []Finding {
	var findings []Finding
	for _, found := range ocb.Inspect(radio) {
		f := Finding{OK, found.Check, prefix + found.Detail, ""}
		if found.Problem != nil {
			if f.Status, f.Cure = Fail, found.Problem.Cure; found.Warning {
				f.Status = Warn
			}
		}
		findings = append(findings, f)
	}
	return findings
}
