title: A table
authors: [Example Lab]
