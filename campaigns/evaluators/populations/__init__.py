"""What an answer says where one model does not fit, or the failures have several causes."""
