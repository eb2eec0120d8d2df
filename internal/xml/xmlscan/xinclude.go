package xmlscan

// What package xinclude needs of a scanner.

// XInclude is the namespace of include elements. Given to a resolver as the public
// identifier, it asks for a file to include, which no catalogue supplies.
const XInclude = "http://www.w3.org/2001/XInclude"

// Options returns those that the scanner reads by, with the default of each limit that was left zero.
func (s *Scanner) Options() Options { return s.options }

// Fault returns an error at the start of the last token.
func (s *Scanner) Fault(cause string) *Error { return s.errorInText(s.start, cause) }
