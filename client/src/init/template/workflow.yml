name: experiments
on: {pull_request: {}, push: {branches: [main]}}
permissions: {contents: read}
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with: {lfs: true, fetch-depth: 0}
      # Set the repository variable SHOTBOOK_GIT to the URL of Shotbook's repository.
      - run: cargo install --locked --git "$SOURCE" shotbook
        env: {SOURCE: "${{ vars.SHOTBOOK_GIT }}"}
      - run: shotbook validate
      - run: shotbook check experiment.yml --against "$BASE"
        env: {BASE: "${{ github.event.pull_request.base.sha || 'HEAD' }}"}
      - run: shotbook run experiment.yml
