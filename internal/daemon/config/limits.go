package config

// The limits on a configuration. Those of single keys stand with them, in settings.
const (
	maxFileBytes    = 64 << 10 // some fifteen times the default file
	maxKeyFileBytes = 16 << 10 // far more than maxKeys and their comments take
	maxKeys         = 4        // as the core takes: each adds work on a forged beacon
	maxGuessed      = 120      // bytes of a value at whose meaning a guess is made, and shown
	maxFaults       = 10       // reported at once, so that they fit one screen

	maxInterfaceName = 15  // bytes: Linux's IFNAMSIZ, less the NUL
	maxSocketPath    = 107 // bytes: sun_path, less the NUL

	minFrequency, maxFrequency = 700, 7125 // MHz: the bands in which Linux knows OFDM channels
)
