"""Serves JPEG files in a loop on loopback, in the manner of an ESP32 camera.

Usage: mjpeg-server.py PORT FPS FILE...
The path /recording gives them once, all together, with their length.
"""
import http.server
import pathlib
import sys
import time

PORT, FPS = int(sys.argv[1]), float(sys.argv[2])
PARTS = [b"\r\n--frame\r\nContent-Type: image/jpeg\r\n"
         b"Content-Length: %d\r\n\r\n%s" % (len(picture), picture)
         for picture in (pathlib.Path(name).read_bytes()
                         for name in sys.argv[3:])]


class Camera(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type",
                         "multipart/x-mixed-replace;boundary=frame")
        if self.path == "/recording":
            self.send_header("Content-Length", sum(map(len, PARTS)))
            self.end_headers()
            self.wfile.write(b"".join(PARTS))
            return
        self.send_header("Transfer-Encoding", "chunked")
        self.end_headers()
        while True:
            time.sleep(-time.monotonic() % (1 / FPS))
            part = PARTS[round(time.monotonic() * FPS) % len(PARTS)]
            self.wfile.write(b"%x\r\n%s\r\n" % (len(part), part))


server = http.server.HTTPServer(("127.0.0.1", PORT), Camera)
print("listening", flush=True)
server.serve_forever()
