package httpapi

// Patterns lists the built-in routes.
func (h *Handler) Patterns() []string {
	patterns := []string{openAPIPattern}
	for _, r := range h.routes() {
		patterns = append(patterns, r.pattern)
	}
	return patterns
}

// HistoryPatterns lists the routes that Options.History adds.
func (h *Handler) HistoryPatterns() (patterns []string) {
	for _, r := range h.historyRoutes() {
		patterns = append(patterns, r.pattern)
	}
	return patterns
}
