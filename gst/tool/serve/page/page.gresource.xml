<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/gst-fiducial/page">
    <file>camera.js</file>
    <file>dom.js</file>
    <file>filter.js</file>
    <file>focus.js</file>
    <file>icon.svg</file>
    <file>index.html</file>
    <file>main.js</file>
    <file>picture.js</file>
    <file>plot.js</file>
    <file>request.js</file>
    <file>style.css</file>
    <file>targets.js</file>
  </gresource>
</gresources>
