<?xml version="1.0" encoding="utf-8"?>
<rss version="2.0" xmlns:dc="http://purl.org/dc/elements/1.1/">
  <channel>
    <title>Gull Island Gazette</title>
    <link>http://samples.example/</link>
    <description>News from a small, made-up island.</description>
    <item>
      <title>The lighthouse opens its logbooks</title>
      <guid isPermaLink="false">gazette-logbooks</guid>
      <dc:creator>Maren Holt</dc:creator>
      <pubDate>Fri, 18 Dec 2026 08:30:00 GMT</pubDate>
      <description><![CDATA[
        <p>Ninety years of the keepers' logs have come down from the lamp room, and anyone may now read them in the library.</p>
        <blockquote><p>Wind north-west, rising. Lamp lit at four. A seal on the steps again.</p></blockquote>
        <p>Volunteers are typing them up on <strong>Thursday evenings</strong>. So far the seal appears 212 times.</p>
      ]]></description>
    </item>
    <item>
      <title>A late ferry for the winter</title>
      <guid isPermaLink="false">gazette-ferry</guid>
      <dc:creator>Tomás Reyes</dc:creator>
      <pubDate>Mon, 14 Dec 2026 16:00:00 GMT</pubDate>
      <description><![CDATA[
        <p>The <em>Kittiwake</em> will make one more crossing each day, at 21:15, so that an evening on the mainland need no longer mean a night there.</p>
        <p>Bicycles travel free. Sheep still need a booking.</p>
      ]]></description>
    </item>
    <item>
      <title>Puffin count is the best in a decade</title>
      <guid isPermaLink="false">gazette-puffins</guid>
      <dc:creator>Maren Holt</dc:creator>
      <pubDate>Wed, 02 Dec 2026 10:15:00 GMT</pubDate>
      <description><![CDATA[
        <p>The summer's burrows have been added up, and every colony has grown.</p>
        <table>
          <tr><th>Colony</th><th>Last year</th><th>This year</th></tr>
          <tr><td>North Stack</td><td>410</td><td>486</td></tr>
          <tr><td>The Saddle</td><td>275</td><td>301</td></tr>
        </table>
      ]]></description>
    </item>
  </channel>
</rss>
