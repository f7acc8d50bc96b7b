package httpapi

// HistoryPatterns lists the routes that Options.History adds.
func (h *Handler) HistoryPatterns() (patterns []string) {
	for _, r := range h.historyRoutes() {
		patterns = append(patterns, r.pattern)
	}
	return patterns
}
