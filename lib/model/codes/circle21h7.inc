/* Written by tabulate-apriltag.py. */
38, 0x157863, 670592,
"AQEDAwEBBQEGAQgBNwc/BhegAV5wogQTlAEy6QWdAYIXywjNPfNnkBLaFc9Z6zzbxAKpHKKBIw=="
