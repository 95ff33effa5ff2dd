/** JSON Feed 1.1, as far as the gateway writes it. */
export interface Feed extends FeedHead {
  readonly version: string;
  readonly feed_url: string;
  readonly items: readonly Item[];
}

export interface FeedHead {
  readonly title: string | undefined;
  readonly home_page_url: string | undefined;
  readonly description: string | undefined;
  readonly icon: string | undefined;
  readonly favicon: string | undefined;
  readonly next_url: string | undefined;
  readonly language: string | undefined;
  readonly authors: readonly Author[] | undefined;
}

export interface Item extends Dates {
  /** In a draft, the feed's own, which may be missing or repeated. */
  readonly id: string | undefined;
  readonly url: string | undefined;
  readonly external_url?: string | undefined;
  readonly title: string | undefined;
  readonly content_html: string;
  readonly content_text?: string | undefined;
  readonly summary: string | undefined;
  readonly image: string | undefined;
  readonly banner_image?: string | undefined;
  readonly language: string | undefined;
  readonly authors: readonly Author[] | undefined;
  readonly tags: readonly string[] | undefined;
  readonly attachments: readonly Attachment[] | undefined;
}

export interface Dates {
  readonly date_published: string | undefined;
  readonly date_modified: string | undefined;
  readonly _tiddlygate: RawDates | undefined;
}

interface RawDates {
  readonly raw_date_published: string | undefined;
  readonly raw_date_modified: string | undefined;
}

export interface Author {
  readonly name: string | undefined;
  readonly url: string | undefined;
  readonly avatar?: string | undefined;
}

export interface Attachment {
  readonly url: string;
  readonly mime_type: string;
  readonly title: string | undefined;
  readonly size_in_bytes: number | undefined;
  readonly duration_in_seconds: number | undefined;
}

/** What a format's normaliser gives. */
export interface Draft {
  readonly head: FeedHead;
  readonly items: readonly Item[];
}
