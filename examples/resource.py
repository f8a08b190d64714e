"""A resource that is protected through introspection, with the standard library alone.

    npx nearproof guards add records-py --resource ward-3-records
    GUARD_TOKEN=... python3 examples/resource.py
"""

import json
import os
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlencode
from urllib.request import Request, urlopen

ISSUER = os.environ.get("ISSUER", "http://127.0.0.1:7420")
TOKEN = os.environ["GUARD_TOKEN"]
PORT = int(os.environ.get("PORT", "8081"))
PUBLIC_URL = f"http://127.0.0.1:{PORT}"  # Never taken from the Host header.
RESOURCE, ACTION = "ward-3-records", "read"


def introspect(ticket, proof, method, url):
    """Python has no ES256 of its own, so the Resource Manager checks the DPoP proof too."""
    form = urlencode({"token": ticket, "dpop": proof, "htm": method, "htu": url})
    request = Request(f"{ISSUER}/introspect", form.encode(), {"Authorization": f"Bearer {TOKEN}"})
    with urlopen(request, timeout=5) as response:
        return json.load(response)


class Records(BaseHTTPRequestHandler):
    def do_GET(self):
        scheme, _, ticket = self.headers.get("Authorization", "").partition(" ")
        proofs = self.headers.get_all("DPoP", [])
        if scheme.lower() != "dpop" or not ticket or len(proofs) != 1 or not self.path.startswith("/"):
            return self.reply(401, {"error": "Send a ticket and one DPoP proof."})
        try:
            answer = introspect(ticket, proofs[0], "GET", PUBLIC_URL + self.path)
        except (OSError, ValueError) as error:
            self.log_error("introspection failed: %s", error)
            return self.reply(503, {"error": "Tickets cannot be checked just now."})

        if not (answer["active"] and answer.get("dpop_verified") and answer["aud"] == RESOURCE):
            return self.reply(401, {"error": f"The ticket or its proof is not good for {PUBLIC_URL}."})
        if answer["scope"] != ACTION:
            return self.reply(403, {"error": "The ticket is for another action."})
        self.reply(200, {"beds": 24, "reader": answer["sub"]})

    def reply(self, status, body):
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Cache-Control", "no-store")
        if status == 401:
            self.send_header("WWW-Authenticate", 'DPoP algs="ES256"')
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())


server = ThreadingHTTPServer(("127.0.0.1", PORT), Records)
print(f"Serving {RESOURCE} at {PUBLIC_URL}", flush=True)
server.serve_forever()
