package web

import "net/http"

// A route is one operation of the API, which openapi.json describes.
type route struct {
	pattern string
	serve   func(http.ResponseWriter, *http.Request) error
	traits  traits
}

type traits uint8

const (
	public  traits = 1 << iota // needs no token, and so must show no data
	endless                    // has no time limit
)

func (s *Server) routes() []route {
	return []route{
		{"GET /api/health", s.serveHealth, public},
		{"GET /api/openapi.json", serveOpenAPI, public},
		{"POST /api/session", s.access.signIn, public},
		{"DELETE /api/session", s.access.signOut, public},
		{"GET /metrics", s.serveMetrics, 0},

		{"POST /api/query", s.serveQuery, 0},
		{"GET /api/query", s.serveQuery, 0},
		{"POST /api/results", s.serveResults, 0},
		{"POST /api/explain", s.serveExplain, 0},

		{"GET /api/status", s.serveStatus, 0},
		{"GET /api/failures", s.serveFailures, 0},
		{"GET /api/warnings", s.serveWarnings, 0},
		{"GET /api/events", s.serveEvents, endless},
		{"GET /api/choices", s.serveChoices, 0},
		{"GET /api/structure", s.serveStructure, 0},

		{"GET /api/documents", s.serveDocuments, 0},
		{"GET /api/node", s.serveNode, 0},
		{"GET /api/tree", s.serveTree, 0},
		{"GET /api/children", s.serveChildren, 0},
		{"GET /api/source", s.serveSource, 0},
		{"GET /api/link", s.serveLink, 0},
		{"GET /api/versions", s.serveVersions, 0},
		{"GET /api/version", s.serveVersion, 0},
		{"GET /api/diff", s.serveDiff, 0},
		{"POST /api/edit", s.serveEdit, 0},

		{"GET /api/tables", s.serveTables, 0},
		{"GET /api/export", s.serveExport, 0},
		{"POST /api/sql", s.serveSQL, 0},

		{"GET /api/views", s.serveViews, 0},
		{"POST /api/views", s.serveAddView, 0},
		{"DELETE /api/views/{name}", s.serveDropView, 0},
		{"GET /api/views/{name}", s.serveView, 0},
		{"GET /api/views/{name}/page", s.serveViewPage, 0},
		{"GET /api/standing", s.serveStandings, 0},
		{"GET /api/standing/{name}", s.serveStandingRows, 0},
		{"GET /api/standing/{name}/events", s.serveStandingEvents, endless},
	}
}

func (s *Server) pageRoutes() []route {
	return []route{
		{"GET /{$}", s.servePage, public},
		{"GET /page/{file...}", servePageFile, public},
	}
}
