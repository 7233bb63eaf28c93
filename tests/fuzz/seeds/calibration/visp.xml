<root><camera><name>a</name><image_width>640</image_width><image_height>480</image_height>
<model><px>600</px><py>610</py><u0>320</u0><v0>240</v0></model>
<model><px>600</px><py>610</py><u0>320</u0><v0>240</v0><kud>-0.2</kud><kdu>0.2</kdu></model>
</camera></root>
