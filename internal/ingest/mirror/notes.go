package mirror

import (
	"encoding/json"
	"fmt"
	"strings"

	"xmledge/store"
)

// readJSONNotes returns the notes whose keys begin with prefix, by the rest of their keys.
func readJSONNotes[T any](st *store.Store, prefix string) (map[string]T, error) {
	snapshot, err := st.Snapshot()
	if err != nil {
		return nil, err
	}
	defer snapshot.Close()
	notes := map[string]T{}
	for stored, err := range snapshot.Notes(prefix) {
		if err != nil {
			return nil, err
		}
		var value T
		if err := json.Unmarshal(stored.Value, &value); err != nil {
			return nil, fmt.Errorf("%w in the note %s", store.ErrDamaged, stored.Key)
		}
		notes[strings.TrimPrefix(stored.Key, prefix)] = value
	}
	return notes, nil
}

func writeJSONNote(w *store.Writer, key string, value any) error {
	text, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return w.PutNote(key, text)
}
