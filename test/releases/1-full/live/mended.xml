
<?xml version="1.0"?><note>mended</note>
