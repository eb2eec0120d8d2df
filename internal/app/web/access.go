package web

import (
	"net/http"
	"strings"
	"time"
)

const cookieLife = 90 * 24 * time.Hour

// access knows who may see data: whoever has the token, or the cookie that it buys.
type access struct {
	token string
	// Browsers share cookies between the ports of a host, so each token has a
	// cookie name of its own, and the value is not the token.
	cookieName, cookieValue string
}

func newAccess(token string) access {
	return access{token, "xmledge-" + derive(token, "cookie name")[:8], derive(token, "cookie value")}
}

// check refuses a request that has neither the token nor the page's cookie.
func (a access) check(r *http.Request) error {
	if header := r.Header.Get("Authorization"); header != "" {
		scheme, token, _ := strings.Cut(header, " ")
		if strings.EqualFold(scheme, "Bearer") {
			return a.checkToken(token)
		}
	}
	for _, cookie := range r.CookiesNamed(a.cookieName) {
		if sameSecret(cookie.Value, a.cookieValue) {
			return checkCookieSender(r)
		}
	}
	return refuse(http.StatusUnauthorized, "a token is needed: send Authorization: Bearer TOKEN, or open the link that the daemon printed")
}

func (a access) checkToken(token string) error {
	if !sameSecret(strings.TrimSpace(token), a.token) {
		return refuse(http.StatusUnauthorized, "that is not this daemon's token")
	}
	return nil
}

// checkCookieSender catches what SameSite lets through: a page on another port
// of the same host, whose images and links carry the cookie but no Origin.
func checkCookieSender(r *http.Request) error {
	switch r.Header.Get("Sec-Fetch-Site") {
	case "", "same-origin", "none":
		return nil
	}
	return refuse(http.StatusForbidden, "the cookie is good only for requests from the page itself")
}

func (a access) setCookie(w http.ResponseWriter, r *http.Request, value string, maxAge int) {
	http.SetCookie(w, &http.Cookie{
		Name: a.cookieName, Value: value, Path: "/", MaxAge: maxAge,
		HttpOnly: true, SameSite: http.SameSiteStrictMode,
		Secure: r.TLS != nil || r.Header.Get("X-Forwarded-Proto") == "https",
	})
}

func (a access) grantCookie(w http.ResponseWriter, r *http.Request) {
	a.setCookie(w, r, a.cookieValue, int(cookieLife.Seconds()))
}

// followLink trades the token in a sign-in link for the cookie, and takes it
// out of the address bar. With a wrong token the page goes on to ask for one.
func (a access) followLink(w http.ResponseWriter, r *http.Request) {
	if a.checkToken(r.URL.Query().Get("token")) == nil {
		a.grantCookie(w, r)
	}
	w.Header().Set("Location", "./")
	w.WriteHeader(http.StatusSeeOther)
}

func (a access) signIn(w http.ResponseWriter, r *http.Request) error {
	var body struct {
		Token string `json:"token"`
	}
	if err := readJSON(r, &body); err != nil {
		return err
	}
	if err := a.checkToken(body.Token); err != nil {
		return err
	}
	a.grantCookie(w, r)
	w.WriteHeader(http.StatusNoContent)
	return nil
}

func (a access) signOut(w http.ResponseWriter, r *http.Request) error {
	a.setCookie(w, r, "", -1)
	w.WriteHeader(http.StatusNoContent)
	return nil
}
