<?xml version="1.0" encoding="utf-8"?>
<feed xmlns="http://www.w3.org/2005/Atom">
  <title>The Notebook Habit</title>
  <subtitle>Short pieces on keeping notes for a long time.</subtitle>
  <id>tag:samples.example,2026:notebook</id>
  <updated>2026-12-17T07:00:00Z</updated>
  <author><name>Ines Okafor</name></author>
  <entry>
    <title>Write the title last</title>
    <id>tag:samples.example,2026:notebook/titles</id>
    <updated>2026-12-17T07:00:00Z</updated>
    <content type="html"><![CDATA[
      <p>You seldom know what a note is about until it is written. Then give it a title that makes a claim.</p>
      <ul>
        <li><em>Bread</em> is a drawer.</li>
        <li><em>Cold dough is easier to shape</em> is a note.</li>
      </ul>
      <p>If no one sentence fits, you have written two notes.</p>
    ]]></content>
  </entry>
  <entry>
    <title>Let a filter keep the list</title>
    <id>tag:samples.example,2026:notebook/filters</id>
    <updated>2026-12-09T07:00:00Z</updated>
    <content type="html"><![CDATA[
      <p>An index that you keep by hand is out of date by spring. Tag the notes, and ask for them instead:</p>
      <pre><code>&lt;&lt;list-links "[tag[Recipe]sort[]]"&gt;&gt;</code></pre>
    ]]></content>
  </entry>
  <entry>
    <title>Keep less than you read</title>
    <id>tag:samples.example,2026:notebook/keeping</id>
    <updated>2026-11-28T07:00:00Z</updated>
    <content type="html"><![CDATA[
      <p>Most of a feed should flow past. When something does stay with you, keep it, and add one line of your own on <strong>why</strong>. In five years that line is the part you will search for.</p>
    ]]></content>
  </entry>
</feed>
