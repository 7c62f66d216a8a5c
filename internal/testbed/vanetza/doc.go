// Package vanetza owns the trial of a real V2X stack over cps0, which scripts/test-vanetza runs.
package vanetza
