# Tiddlygate (port 8080) as the login of another site (port 8081). This guards the whole site and filters no bags.
# Change the name, and put this in the folder of Traefik's file provider.
# In tiddlygate.toml, under [server]: trusted_proxies = ["127.0.0.1"]

http:
  routers:
    gate:
      rule: Host(`wiki.example.com`) && PathPrefix(`/_gate/`)
      service: gate
      tls: {}
    site:
      rule: Host(`wiki.example.com`)
      service: site
      middlewares: [login, no-cookies]
      tls: {}

  middlewares:
    login:
      forwardAuth:
        # To demand a role, add &role=editors.
        address: http://127.0.0.1:8080/_gate/verify?redirect=true
        trustForwardHeader: false
        # Drops the client's own headers in any spelling, then copies the gateway's.
        authResponseHeadersRegex: "(?i)^remote[^a-z]"
        # No addAuthCookiesToResponse: it would put a renewed session on a reply that a shared cache may keep.
    # Traefik cannot drop single cookies. Without this, the site gets its own and also the gateway's.
    no-cookies:
      headers:
        customRequestHeaders: { Cookie: "" }

  services:
    gate:
      loadBalancer: { servers: [{ url: "http://127.0.0.1:8080" }] }
    site:
      loadBalancer: { servers: [{ url: "http://127.0.0.1:8081" }] }
