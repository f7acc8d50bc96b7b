package httpapi

// Patterns lists the built-in routes.
func (h *Handler) Patterns() []string {
	patterns := []string{openAPIPattern}
	for _, r := range h.routes() {
		patterns = append(patterns, r.pattern)
	}
	return patterns
}
