<?xml version="1.0"?>
<!DOCTYPE s>
<s><!-- x --><K type_id="m"><rows>3</rows><data>
 1.5 2</data></K><t>"a &amp; b"</t><e/><l><_><id>0</id></_><_><![CDATA[é]]></_></l></s>
