// Where the embedded hub answers otherwise, under the row of docs/hub-differences.md that says so.
export const differences = {
  'Lenient headers': {
    'the scheme in lower case': { '0.x': 200 },
    'two spaces after the scheme': 200,
    'Basic credentials': 200,
    'an empty cookie': 200
  },
  '`Mercure-Token`': {
    'a bad token in Mercure-Token': 401
  },
  'A token in the URL': {
    'a token in the URL': 400
  },
  'Odd claims': {
    'an exp in quotes': 401,
    'a broken pattern for an unknown action': { '1.0': 200 }
  },
  'Publishing by cookie': {
    "a POST by cookie from the hub's origin": 200
  },
  'Unencoded bodies': {
    'a bare percent sign in the body': 200,
    'a bare semicolon in the body': 200
  },
  'Other statuses': {
    'a POST to a topic that is not granted': { '0.x': 403 },
    "a POST with a subscriber's token": { '0.x': 403 },
    'a POST of JSON': 415,
    "a POST to the hub's own path": { '0.x': 400 },
    'a POST to 1,001 topics': 413,
    'the list of subscriptions, with no grant': { '0.x': 403 }
  },
  'Odd topics': {
    'an empty grant': { '0.x': 401 },
    'a grant of 5,000 bytes': { '0.x': 401 },
    'an empty topic': 400,
    'a topic with a line break': { '0.x': 400 },
    'a topic of 5,000 bytes': { '0.x': 400 },
    'a topic that is not UTF-8': { '0.x': 400 },
    'a POST to an empty topic': { '0.x': 400 },
    'a POST to *': { '0.x': 400 },
    'a POST to a topic with a tab': { '0.x': 400 },
    "a POST to a topic that holds the hub's path": 400,
    'data that is not UTF-8': { '0.x': 400 }
  },
  'Odd ids and types': {
    'an id that starts with #': { '0.x': 400 },
    'the id earliest': { '0.x': 400 },
    'an id of 2,000 characters': 400,
    'the type mercure': { '0.x': 400 }
  },
  Templates: {
    '/b/{x:1} and /b/ab': { '0.x': false },
    '/b{?x,y} and /b?y=1&x=2': { '0.x': false },
    '/u/7/{?topic} and /u/7/?other=1': { '0.x': false },
    '/u/7/{;topic} and /u/7/;other=1': { '0.x': false },
    '/u?id=7{&topic} and /u?id=7&id=8': { '0.x': false }
  },
  'Subscription documents': {
    'the fields of a subscription': { '0.x': '@context active id subscriber topic type' }
  }
}
