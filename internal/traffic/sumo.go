package traffic

import (
	"context"
	"errors"
)

func startSUMO(context.Context, string) (Source, error) { return nil, errors.ErrUnsupported }
