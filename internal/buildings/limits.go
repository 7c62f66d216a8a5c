package buildings

// The limits of a file. Each bounds the time or the memory that bad input can cost.
const (
	// MaxBuildings is about as many as Berlin has.
	MaxBuildings = 500_000
	maxCorners   = 10 * MaxBuildings
	// maxNodes bounds the nodes of an OpenStreetMap file, and also their uses in
	// ways. All are held until the end, since any may be a building's corner.
	maxNodes = 10_000_000
	maxBytes = 512 << 20
	// maxPieceBytes bounds an XML tag, a GeoJSON feature or a PBF block, which is
	// held whole. It is the PBF format's own limit.
	maxPieceBytes = 32 << 20
	// maxDepth bounds the nesting of XML elements and of GeoJSON collections.
	maxDepth = 16
	// maxMembers is the most ways that are joined for one building.
	maxMembers = 1000
	// maxMetres admits any map projection of the Earth.
	maxMetres = 1e8
)

// smallestMetres is a size that some building of a file in metres exceeds, and
// none of a file in degrees: as degrees it is 5 km.
const smallestMetres = 0.05
