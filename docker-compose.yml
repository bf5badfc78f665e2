services:
  owlnest:
    build: .
    command: [serve, /ontologies]
    environment:
      # Inside the container the server listens beyond loopback, so without a key it is read-only.
      OWLNEST_API_KEY: ${OWLNEST_API_KEY:-}
      OWLNEST_ALLOWED_HOST: localhost,owlnest
    ports:
      - "127.0.0.1:8000:8000"
    volumes:
      - ./ontologies:/ontologies:ro
      - data:/data
    init: true
    restart: unless-stopped

volumes:
  data:
